// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Tells when tags come and go, straight from netlink. Any user may run it, as the
 * group "presence" carries no UIDs.
 *
 *	cc presence.c -o presence $(pkg-config --cflags --libs libnl-genl-3.0)
 */
#include <stdio.h>

#include <linux/rfid.h>
#include <linux/rfid_netlink.h>
#include <netlink/genl/ctrl.h>
#include <netlink/genl/genl.h>

static int on_message(struct nl_msg *message, void *out)
{
	struct nlattr *attrs[RFID_A_READER_MAX + 1];
	uint32_t event;

	if (genlmsg_parse(nlmsg_hdr(message), 0, attrs, RFID_A_READER_MAX, NULL) ||
	    !attrs[RFID_A_READER_NUMBER] || !attrs[RFID_A_READER_EVENT])
		return NL_SKIP;
	event = nla_get_u32(attrs[RFID_A_READER_EVENT]);
	if (event == RFID_EVENT_ARRIVED || event == RFID_EVENT_LEFT)
		fprintf(out, "rfid%u: a tag has %s\n", nla_get_u32(attrs[RFID_A_READER_NUMBER]),
			event == RFID_EVENT_ARRIVED ? "arrived" : "left");
	return NL_OK;
}

int main(void)
{
	struct nl_sock *sock = nl_socket_alloc();
	int ret = sock ? genl_connect(sock) : -NLE_NOMEM;

	setlinebuf(stdout);
	if (ret >= 0)
		ret = genl_ctrl_resolve_grp(sock, RFID_FAMILY_NAME, RFID_MCGRP_PRESENCE);
	if (ret >= 0)
		ret = nl_socket_add_membership(sock, ret);
	if (ret >= 0) {
		nl_socket_disable_seq_check(sock);
		nl_socket_modify_cb(sock, NL_CB_VALID, NL_CB_CUSTOM, on_message, stdout);
		puts("listening");
	}
	while (ret >= 0)
		ret = nl_recvmsgs_default(sock);
	fprintf(stderr, "netlink family " RFID_FAMILY_NAME ": %s\n", nl_geterror(ret));
	return 1;
}
