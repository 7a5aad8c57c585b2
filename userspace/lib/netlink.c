// SPDX-License-Identifier: LGPL-2.1-or-later
/* The netlink family, as notices. */
#include <string.h>
#include <sys/socket.h>

#include <linux/rfid_netlink.h>
#include <netlink/genl/ctrl.h>
#include <netlink/genl/genl.h>

#include "monitor.h"

static const struct nla_policy reader_policy[RFID_A_READER_MAX + 1] = {
	[RFID_A_READER_NUMBER]		= { .type = NLA_U32 },
	[RFID_A_READER_SEQ]		= { .type = NLA_U64 },
	[RFID_A_READER_TIME]		= { .type = NLA_U64 },
	[RFID_A_READER_EVENT]		= { .type = NLA_U32 },
	[RFID_A_READER_PROTOCOL]	= { .type = NLA_STRING },
	[RFID_A_READER_PORT]		= { .type = NLA_STRING },
	[RFID_A_READER_ADDRESS]		= { .type = NLA_U32 },
	[RFID_A_READER_STATE]		= { .type = NLA_U32 },
	[RFID_A_READER_CONTROL]		= { .type = NLA_U32 },
	[RFID_A_READER_VALUE]		= { .type = NLA_U64 },
};

static const struct nla_policy tag_policy[RFID_A_TAG_MAX + 1] = {
	[RFID_A_TAG_TYPE]		= { .type = NLA_U32 },
	[RFID_A_TAG_DATA_OFFSET]	= { .type = NLA_U32 },
	[RFID_A_TAG_DATA_ERROR]		= { .type = NLA_U32 },
};

static uint32_t get_u32(struct nlattr *attr, uint32_t absent)
{
	return attr ? nla_get_u32(attr) : absent;
}

static void parse_tag(struct nlattr *nest, struct rfid_event *event)
{
	struct nlattr *attrs[RFID_A_TAG_MAX + 1];

	if (nla_parse_nested(attrs, RFID_A_TAG_MAX, nest, tag_policy))
		return;
	event->tag_type = get_u32(attrs[RFID_A_TAG_TYPE], RFID_TAG_NONE);
	event->uid.len = nla_memcpy(event->uid.bytes, attrs[RFID_A_TAG_UID], RFID_MAX_UID);
	event->data_offset = get_u32(attrs[RFID_A_TAG_DATA_OFFSET], 0);
	event->data_len = nla_memcpy(event->data, attrs[RFID_A_TAG_DATA], RFID_MAX_EVENT_DATA);
	event->data_error = get_u32(attrs[RFID_A_TAG_DATA_ERROR], 0);
}

/* A reader of a dump becomes the initial events that its node would give. */
static int add_state(struct nlmsghdr *header, struct rfid_notice *reader, struct queue *out)
{
	struct nlattr *attr;
	int left, ret;

	reader->event.flags = RFID_EVENT_FLAG_INITIAL;
	ret = rfid_queue_add(out, reader);
	nlmsg_for_each_attr(attr, header, GENL_HDRLEN, left) {
		struct rfid_notice tag = *reader;

		if (ret || nla_type(attr) != RFID_A_READER_TAG)
			continue;
		tag.event.type = RFID_EVENT_ARRIVED;
		parse_tag(attr, &tag.event);
		ret = rfid_queue_add(out, &tag);
	}
	return ret;
}

static int parse_message(struct nlmsghdr *header, struct queue *out)
{
	struct nlattr *attrs[RFID_A_READER_MAX + 1];
	struct rfid_notice notice = {};
	struct rfid_event *event = &notice.event;

	if (genlmsg_parse(header, 0, attrs, RFID_A_READER_MAX, reader_policy) ||
	    !attrs[RFID_A_READER_NUMBER] || !attrs[RFID_A_READER_SEQ])
		return 0;
	event->reader = nla_get_u32(attrs[RFID_A_READER_NUMBER]);
	event->seq = nla_get_u64(attrs[RFID_A_READER_SEQ]);
	event->time_ns = nla_get_u64(attrs[RFID_A_READER_TIME]) ?: rfid_now_ns();
	notice.address = get_u32(attrs[RFID_A_READER_ADDRESS], RFID_NO_ADDRESS);
	nla_memcpy(notice.protocol, attrs[RFID_A_READER_PROTOCOL], RFID_MAX_NAME - 1);
	nla_memcpy(notice.port, attrs[RFID_A_READER_PORT], RFID_MAX_NAME - 1);

	if (genlmsg_hdr(header)->cmd == RFID_CMD_READER_GET) {
		bool online = get_u32(attrs[RFID_A_READER_STATE], 0) == RFID_READER_ONLINE;

		event->type = online ? RFID_EVENT_ONLINE : RFID_EVENT_OFFLINE;
		return add_state(header, &notice, out);
	}
	if (!attrs[RFID_A_READER_EVENT])
		return 0;
	event->type = nla_get_u32(attrs[RFID_A_READER_EVENT]);
	event->control = get_u32(attrs[RFID_A_READER_CONTROL], 0);
	event->value = nla_get_u64(attrs[RFID_A_READER_VALUE]);
	if (attrs[RFID_A_READER_TAG])
		parse_tag(attrs[RFID_A_READER_TAG], event);
	return rfid_queue_add(out, &notice);
}

/* Returns -ENOPKG where netlink is forbidden, and the errno for a lack that may pass. */
static int connect_socket(struct nl_sock **sock)
{
	int cause;

	*sock = nl_socket_alloc();
	if (!*sock)
		return -ENOMEM;
	errno = 0;
	if (!genl_connect(*sock))
		return 0;

	/* libnl has no code of its own for these. */
	cause = errno;
	nl_socket_free(*sock);
	*sock = NULL;
	if (cause == EMFILE || cause == ENFILE || cause == ENOMEM)
		return -cause;
	return cause == ENOBUFS ? -ENOMEM : -ENOPKG;
}

/* Returns -ENOPKG where the family cannot be had. After another error the old one stays. */
int rfid_channel_join(struct channel *channel)
{
	int family, tags, presence, ret;
	struct nl_sock *query;

	ret = connect_socket(&query);
	if (ret)
		return ret;
	family = genl_ctrl_resolve(query, RFID_FAMILY_NAME);
	tags = genl_ctrl_resolve_grp(query, RFID_FAMILY_NAME, RFID_MCGRP_TAGS);
	presence = genl_ctrl_resolve_grp(query, RFID_FAMILY_NAME, RFID_MCGRP_PRESENCE);
	nl_socket_free(query);
	if (family == -NLE_NOMEM || tags == -NLE_NOMEM || presence == -NLE_NOMEM)
		return -ENOMEM;
	channel->family = 0;
	if (family < 0 || tags < 0 || presence < 0)
		return -ENOPKG;

	if (nl_socket_add_membership(channel->sock, tags) &&
	    nl_socket_add_membership(channel->sock, presence))
		return -ENOPKG;
	channel->family = family;
	return 0;
}

int rfid_channel_open(struct channel *channel)
{
	int ret;

	ret = connect_socket(&channel->sock);
	if (ret)
		return ret;

	/*
	 * libnl has shrunk the buffer to 32 KiB. The controller's group, whose number
	 * is fixed, tells when the module has been loaded again.
	 */
	if (nl_socket_set_buffer_size(channel->sock, 128 * 1024, 0) ||
	    nl_socket_add_membership(channel->sock, GENL_ID_CTRL))
		ret = -ENOPKG;
	else
		ret = rfid_channel_join(channel);
	if (ret)
		rfid_channel_close(channel);
	return ret;
}

void rfid_channel_close(struct channel *channel)
{
	nl_socket_free(channel->sock);
	channel->sock = NULL;
}

static bool announces_family(struct nlmsghdr *header)
{
	struct nlattr *name = nlmsg_find_attr(header, GENL_HDRLEN, CTRL_ATTR_FAMILY_NAME);

	return name && genlmsg_hdr(header)->cmd == CTRL_CMD_NEWFAMILY &&
	       !nla_strcmp(name, RFID_FAMILY_NAME);
}

/*
 * Takes one datagram, which may add nothing to @events. Returns -EAGAIN if there is
 * none, and -ENOBUFS if events may have been missed. libnl's own receive functions
 * cannot tell an overrun from a lack of memory.
 */
int rfid_channel_receive(struct channel *channel, struct queue *events)
{
	struct nlmsghdr buffer[8192 / sizeof(struct nlmsghdr)], *header;
	struct sockaddr_nl sender = {};
	socklen_t sender_len = sizeof(sender);
	int length, left, ret = 0;

	length = recvfrom(nl_socket_get_fd(channel->sock), buffer, sizeof(buffer), MSG_DONTWAIT,
			  (struct sockaddr *)&sender, &sender_len);
	if (length < 0)
		return -errno;
	if (sender.nl_pid)
		return 0;
	for (header = buffer, left = length; !ret && nlmsg_ok(header, left);
	     header = nlmsg_next(header, &left)) {
		if (!genlmsg_valid_hdr(header, 0))
			continue;
		if (header->nlmsg_type == channel->family)
			ret = parse_message(header, events);
		else if (header->nlmsg_type == GENL_ID_CTRL && announces_family(header))
			ret = -ENOBUFS;
	}
	return ret;
}

static int dumped(struct nl_msg *message, void *states)
{
	return parse_message(nlmsg_hdr(message), states) ? -NLE_NOMEM : NL_OK;
}

/* Fills @states with the initial events of every reader. */
int rfid_channel_dump(struct channel *channel, struct queue *states)
{
	int ret;

	do {
		struct nl_sock *query;

		rfid_queue_clear(states);
		ret = connect_socket(&query);
		if (ret)
			return ret;
		nl_socket_modify_cb(query, NL_CB_VALID, NL_CB_CUSTOM, dumped, states);
		ret = genl_send_simple(query, channel->family, RFID_CMD_READER_GET,
				       RFID_FAMILY_VERSION, NLM_F_DUMP);
		if (ret >= 0)
			ret = nl_recvmsgs_default(query);
		nl_socket_free(query);
	} while (ret == -NLE_DUMP_INTR);

	/* The module has been unloaded, or is being unloaded, so there are no readers. */
	if (ret >= 0 || ret == -NLE_OBJ_NOTFOUND || ret == -NLE_PROTO_MISMATCH)
		return 0;
	return ret == -NLE_NOMEM ? -ENOMEM : -EPROTO;
}
