// SPDX-License-Identifier: GPL-2.0-only
/* The generic netlink family: events for all readers, and a dump of their state. */
#define pr_fmt(fmt) KBUILD_MODNAME ": " fmt

#include <linux/module.h>
#include <linux/rfid_netlink.h>
#include <net/genetlink.h>

#include "compat.h"
#include "core.h"

/* Enough for all attributes but the data of auto-read. */
#define RFID_NL_SIZE		192

#define RFID_NL_REGISTER_TRIES	8

enum { GROUP_PRESENCE, GROUP_TAGS };

static struct genl_family rfid_family;

static int put_head(struct sk_buff *skb, struct rfid_device *rd, u64 seq, u64 time)
{
	const struct rfid_info *info = &rd->reader.info;
	int err = nla_put_u32(skb, RFID_A_READER_NUMBER, info->number) ?:
		  nla_put_u64_64bit(skb, RFID_A_READER_SEQ, seq, RFID_A_READER_PAD) ?:
		  nla_put_u64_64bit(skb, RFID_A_READER_TIME, time, RFID_A_READER_PAD) ?:
		  nla_put_string(skb, RFID_A_READER_PROTOCOL, info->protocol) ?:
		  nla_put_string(skb, RFID_A_READER_PORT, info->port);

	if (!err && info->address != RFID_NO_ADDRESS)
		err = nla_put_u32(skb, RFID_A_READER_ADDRESS, info->address);
	return err;
}

/* A UID can be a door key, so it and the data are there only if @whole. */
static int put_tag(struct sk_buff *skb, const struct rfid_event *event, bool whole)
{
	struct nlattr *nest = nla_nest_start(skb, RFID_A_READER_TAG);
	int err;

	if (!nest)
		return -EMSGSIZE;
	err = nla_put_u32(skb, RFID_A_TAG_TYPE, event->tag_type);
	if (!err && whole)
		err = nla_put(skb, RFID_A_TAG_UID, event->uid.len, event->uid.bytes);
	if (!err && whole && (event->data_len || event->data_error)) {
		err = nla_put_u32(skb, RFID_A_TAG_DATA_OFFSET, event->data_offset);
		if (!err && event->data_error)
			err = nla_put_u32(skb, RFID_A_TAG_DATA_ERROR, event->data_error);
		else if (!err)
			err = nla_put(skb, RFID_A_TAG_DATA, event->data_len, event->data);
	}
	nla_nest_end(skb, nest);
	return err;
}

static int put_event(struct sk_buff *skb, struct rfid_device *rd, const struct rfid_event *event,
		     bool whole)
{
	void *head = genlmsg_put(skb, 0, 0, &rfid_family, 0,
				 whole ? RFID_CMD_TAG_NTF : RFID_CMD_PRESENCE_NTF);
	int err;

	if (!head)
		return -EMSGSIZE;
	err = put_head(skb, rd, event->seq, event->time_ns) ?:
	      nla_put_u32(skb, RFID_A_READER_EVENT, event->type);
	if (!err && event->tag_type)
		err = put_tag(skb, event, whole);
	genlmsg_end(skb, head);
	return err;
}

static void notify_group(struct rfid_device *rd, const struct rfid_event *event, int group)
{
	struct sk_buff *skb;

	if (!genl_has_listeners(&rfid_family, &init_net, group))
		return;
	skb = genlmsg_new(RFID_NL_SIZE + nla_total_size(event->data_len), GFP_KERNEL);
	if (skb && !put_event(skb, rd, event, group == GROUP_TAGS)) {
		genlmsg_multicast(&rfid_family, skb, 0, group, GFP_KERNEL);
		return;
	}
	/* To the listeners this is an overrun, and they turn to the ring. */
	nlmsg_free(skb);
	genl_set_err(&rfid_family, &init_net, 0, group, -ENOBUFS);
}

void rfid_netlink_notify(struct rfid_device *rd, const struct rfid_event *event)
{
	notify_group(rd, event, GROUP_TAGS);
	notify_group(rd, event, GROUP_PRESENCE);
}

static int put_reader(struct sk_buff *skb, struct netlink_callback *cb, struct rfid_device *rd)
{
	const struct rfid_presence *presence = &rd->presence;
	void *head;
	int err;

	if (!rd->seq || rd->removed)
		return 0;
	head = genlmsg_put(skb, NETLINK_CB(cb->skb).portid, cb->nlh->nlmsg_seq, &rfid_family,
			   NLM_F_MULTI, RFID_CMD_READER_GET);
	if (!head)
		return -EMSGSIZE;

	err = put_head(skb, rd, rd->seq, ktime_get_ns()) ?:
	      nla_put_u32(skb, RFID_A_READER_STATE,
			  rd->online ? RFID_READER_ONLINE : RFID_READER_OFFLINE);
	if (!err && presence->tag.type && presence->announced)
		err = put_tag(skb, &presence->arrival, cb->args[1]);
	if (err)
		genlmsg_cancel(skb, head);
	else
		genlmsg_end(skb, head);
	return err;
}

static int reader_dump_start(struct netlink_callback *cb)
{
	cb->args[1] = netlink_capable(cb->skb, CAP_NET_ADMIN);
	return 0;
}

static int reader_dump(struct sk_buff *skb, struct netlink_callback *cb)
{
	unsigned long number = cb->args[0];
	struct rfid_device *rd;
	int err = 0;

	while (!err && (rd = rfid_device_get_from(&number))) {
		mutex_lock(rfid_port_lock(rd));
		err = put_reader(skb, cb, rd);
		mutex_unlock(rfid_port_lock(rd));
		put_device(&rd->dev);
		number += !err;
	}
	cb->args[0] = number;
	return skb->len ?: err;
}

static const struct genl_ops rfid_ops[] = {
	{ .cmd = RFID_CMD_READER_GET, .start = reader_dump_start, .dumpit = reader_dump },
};

static const struct genl_multicast_group rfid_groups[] = {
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
	.mcgrps		= rfid_groups,
	.n_mcgrps	= ARRAY_SIZE(rfid_groups),
};

/*
 * Many kernels let anyone join a group number that no family has yet, and stay a member
 * when one gets it. Unregistering throws such members out, so do that until none is left.
 */
int __init rfid_netlink_init(void)
{
	int tries, err;

	for (tries = 0; tries < RFID_NL_REGISTER_TRIES; tries++) {
		err = genl_register_family(&rfid_family);
		if (err || !genl_has_listeners(&rfid_family, &init_net, GROUP_TAGS))
			return err;
		genl_unregister_family(&rfid_family);
	}
	pr_err("a program keeps joining the netlink group \"tags\" before it is guarded\n");
	return -EBUSY;
}

void rfid_netlink_exit(void)
{
	genl_unregister_family(&rfid_family);
}
