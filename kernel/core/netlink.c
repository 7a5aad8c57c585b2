// SPDX-License-Identifier: GPL-2.0-only
/* The generic netlink family: events for all readers, and a dump of their state. */
#define pr_fmt(fmt) KBUILD_MODNAME ": " fmt

#include <linux/delay.h>
#include <linux/module.h>
#include <linux/rfid_netlink.h>
#include <net/genetlink.h>

#include "compat.h"
#include "field.h"
#include "netlink.h"

/* Enough for all attributes but the data of auto-read. */
#define RFID_NL_SIZE		192
/* The same for each further tag, with that data. */
#define RFID_NL_TAG_SIZE	(48 + RFID_MAX_EVENT_DATA)

#define RFID_NL_REGISTER_TRIES	4
#define RFID_NL_REJOIN_MS	50

enum { GROUP_PRESENCE, GROUP_TAGS };

/* A UID can be a door key, so it and the data go out only if @whole. */
struct rfid_dump {
	struct sk_buff *skb;
	struct netlink_callback *cb;
	bool whole;
};

static struct genl_family rfid_family;
static rfid_dump_t dump_readers;

/* The most tags that any reader has had room for. Its state has to fit into one message. */
static unsigned int most_tags;

/* The group "tags" may have members that have no right to it. See rfid_netlink_init(). */
static bool tags_suspect;

void rfid_netlink_reserve(unsigned int tags)
{
	unsigned int most = READ_ONCE(most_tags);

	while (most < tags)
		most = cmpxchg(&most_tags, most, tags);
}

static int put_head(struct sk_buff *skb, const struct rfid_info *info, u64 seq, u64 time)
{
	u32 address = READ_ONCE(info->address);

	if (nla_put_u32(skb, RFID_A_READER_NUMBER, info->number) ||
	    nla_put_u64_64bit(skb, RFID_A_READER_SEQ, seq, RFID_A_READER_PAD) ||
	    nla_put_u64_64bit(skb, RFID_A_READER_TIME, time, RFID_A_READER_PAD) ||
	    nla_put_string(skb, RFID_A_READER_PROTOCOL, info->protocol) ||
	    nla_put_string(skb, RFID_A_READER_PORT, info->port))
		return -EMSGSIZE;
	if (address == RFID_NO_ADDRESS)
		return 0;
	return nla_put_u32(skb, RFID_A_READER_ADDRESS, address);
}

static int put_secrets(struct sk_buff *skb, const struct rfid_record *record)
{
	if (nla_put(skb, RFID_A_TAG_UID, record->uid_len, record->uid))
		return -EMSGSIZE;
	if (!record->data_len && !record->data_error)
		return 0;
	if (nla_put_u32(skb, RFID_A_TAG_DATA_OFFSET, record->data_offset))
		return -EMSGSIZE;
	if (record->data_error)
		return nla_put_u32(skb, RFID_A_TAG_DATA_ERROR, record->data_error);
	return nla_put(skb, RFID_A_TAG_DATA, record->data_len, record->data);
}

static int put_tag(struct sk_buff *skb, const struct rfid_record *record, bool whole)
{
	struct nlattr *nest = nla_nest_start(skb, RFID_A_READER_TAG);

	if (!nest || nla_put_u32(skb, RFID_A_TAG_TYPE, record->tag_type))
		return -EMSGSIZE;
	if (whole && put_secrets(skb, record))
		return -EMSGSIZE;
	nla_nest_end(skb, nest);
	return 0;
}

static int put_event(struct sk_buff *skb, const struct rfid_info *info, u64 seq,
		     const struct rfid_record *record, bool whole)
{
	void *head = genlmsg_put(skb, 0, 0, &rfid_family, 0,
				 whole ? RFID_CMD_TAG_NTF : RFID_CMD_PRESENCE_NTF);

	if (!head || put_head(skb, info, seq, record->time_ns) ||
	    nla_put_u32(skb, RFID_A_READER_EVENT, record->type))
		return -EMSGSIZE;
	if (record->tag_type && put_tag(skb, record, whole))
		return -EMSGSIZE;
	if (record->type == RFID_EVENT_CHANGED &&
	    (nla_put_u32(skb, RFID_A_READER_CONTROL, record->control) ||
	     nla_put_s64(skb, RFID_A_READER_VALUE, record->value, RFID_A_READER_PAD)))
		return -EMSGSIZE;
	genlmsg_end(skb, head);
	return 0;
}

static void notify_group(const struct rfid_info *info, u64 seq, const struct rfid_record *record,
			 int group)
{
	struct sk_buff *skb = NULL;

	if (!genl_has_listeners(&rfid_family, &init_net, group)) {
		if (group == GROUP_TAGS)
			WRITE_ONCE(tags_suspect, false);
		return;
	}
	if (group != GROUP_TAGS || !READ_ONCE(tags_suspect))
		skb = genlmsg_new(RFID_NL_SIZE + nla_total_size(record->data_len), GFP_KERNEL);
	if (skb && !put_event(skb, info, seq, record, group == GROUP_TAGS)) {
		/* With GFP_KERNEL this would yield to a slow listener, and hold up the reader. */
		genlmsg_multicast(&rfid_family, skb, 0, group, GFP_NOWAIT | __GFP_NOWARN);
		return;
	}
	/* To the listeners this is an overrun, and they turn to the ring. */
	nlmsg_free(skb);
	genl_set_err(&rfid_family, &init_net, 0, group, -ENOBUFS);
}

void rfid_netlink_notify(const struct rfid_info *info, u64 seq, const struct rfid_record *record)
{
	notify_group(info, seq, record, GROUP_TAGS);
	notify_group(info, seq, record, GROUP_PRESENCE);
}

static int put_state(struct rfid_dump *dump, const struct rfid_info *info,
		     const struct rfid_snapshot *snapshot)
{
	u32 state = snapshot->online ? RFID_READER_ONLINE : RFID_READER_OFFLINE;
	unsigned int i;

	if (put_head(dump->skb, info, snapshot->seq, snapshot->time) ||
	    nla_put_u32(dump->skb, RFID_A_READER_STATE, state))
		return -EMSGSIZE;
	for (i = 0; i < snapshot->count; i++)
		if (put_tag(dump->skb, &snapshot->arrivals[i], dump->whole))
			return -EMSGSIZE;
	return 0;
}

int rfid_netlink_put_reader(struct rfid_dump *dump, const struct rfid_info *info,
			    const struct rfid_snapshot *snapshot)
{
	void *head = genlmsg_put(dump->skb, NETLINK_CB(dump->cb->skb).portid,
				 dump->cb->nlh->nlmsg_seq, &rfid_family, NLM_F_MULTI,
				 RFID_CMD_READER_GET);

	if (!head)
		return -EMSGSIZE;
	if (put_state(dump, info, snapshot)) {
		genlmsg_cancel(dump->skb, head);
		return -EMSGSIZE;
	}
	genlmsg_end(dump->skb, head);
	return 0;
}

static int reader_dump_start(struct netlink_callback *cb)
{
	cb->args[1] = netlink_capable(cb->skb, CAP_NET_ADMIN);
	cb->min_dump_alloc = RFID_NL_SIZE + READ_ONCE(most_tags) * RFID_NL_TAG_SIZE;
	return 0;
}

static int reader_dump(struct sk_buff *skb, struct netlink_callback *cb)
{
	struct rfid_dump dump = { .skb = skb, .cb = cb, .whole = cb->args[1] };
	unsigned long number = cb->args[0];
	int err = dump_readers(&number, &dump);

	cb->args[0] = number;
	return skb->len ? skb->len : err;
}

static const struct genl_ops rfid_ops[] = {
	{ .cmd = RFID_CMD_READER_GET, .start = reader_dump_start, .dumpit = reader_dump },
};

static const struct genl_multicast_group rfid_mcgrps[] = {
	[GROUP_PRESENCE]	= { .name = RFID_MCGRP_PRESENCE },
	[GROUP_TAGS]		= { .name = RFID_MCGRP_TAGS, .flags = RFID_MCAST_NET_ADMIN },
};

static struct genl_family rfid_family = {
	.name		= RFID_FAMILY_NAME,
	.version	= RFID_FAMILY_VERSION,
	.module		= THIS_MODULE,
	.parallel_ops	= true,
	.ops		= rfid_ops,
	.n_ops		= ARRAY_SIZE(rfid_ops),
	.mcgrps		= rfid_mcgrps,
	.n_mcgrps	= ARRAY_SIZE(rfid_mcgrps),
};

/*
 * Many kernels let anyone join a group number that no family has yet, and stay a member
 * when one gets it. Unregistering throws such members out, so do that until none is left.
 *
 * A member that keeps coming back may be a quick monitor with every right. It cannot be
 * told from the others, so while it stays, the group gets overruns in place of events.
 * Those who may read the nodes then get the events from there.
 */
int __init rfid_netlink_init(rfid_dump_t dump_from)
{
	int tries, err;

	dump_readers = dump_from;
	for (tries = 1;; tries++) {
		err = genl_register_family(&rfid_family);
		if (err || !genl_has_listeners(&rfid_family, &init_net, GROUP_TAGS))
			return err;
		if (tries == RFID_NL_REGISTER_TRIES)
			break;
		genl_unregister_family(&rfid_family);
		/* One that comes back must be in by the next look, and not still on its way. */
		msleep(RFID_NL_REJOIN_MS);
	}
	pr_warn("a program has joined the group \"tags\" too early; it gets only overruns\n");
	tags_suspect = true;
	return 0;
}

void rfid_netlink_exit(void)
{
	genl_unregister_family(&rfid_family);
}
