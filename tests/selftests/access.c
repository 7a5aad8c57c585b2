// SPDX-License-Identifier: GPL-2.0-or-later
/* Who may attach, send raw telegrams, and learn a tag's UID and data from netlink. */
#include <linux/capability.h>
#include <linux/rfid_netlink.h>
#include <netlink/genl/ctrl.h>
#include <netlink/genl/genl.h>
#include <poll.h>
#include <sched.h>
#include <signal.h>
#include <sys/syscall.h>

#include "kselftest_harness.h"

#include "station.h"

/* From here on the process has every capability but this one. */
static void lack(int capability)
{
	struct __user_cap_header_struct header = { _LINUX_CAPABILITY_VERSION_3, 0 };
	struct __user_cap_data_struct sets[2];

	must(!syscall(SYS_capget, &header, sets));
	sets[0].effective = sets[0].permitted & ~(1U << capability);
	must(!syscall(SYS_capset, &header, sets));
}

static void become_outsider(void)
{
	must(!setresgid(OUTSIDER, OUTSIDER, OUTSIDER) && !setresuid(OUTSIDER, OUTSIDER, OUTSIDER));
}

static void lack_net_admin(void)
{
	lack(CAP_NET_ADMIN);
}

/* Anyone may do this, and has all capabilities there. */
static void enter_user_namespace(void)
{
	become_outsider();
	must(!unshare(CLONE_NEWUSER));
}

static struct nl_sock *open_socket(void)
{
	struct nl_sock *socket = nl_socket_alloc();

	must(socket && !genl_connect(socket));
	return socket;
}

static int group_number(const char *name)
{
	struct nl_sock *socket = open_socket();
	int number = genl_ctrl_resolve_grp(socket, RFID_FAMILY_NAME, name);

	must(number > 0);
	nl_socket_free(socket);
	return number;
}

static int join(struct nl_sock *socket, int group)
{
	return setsockopt(nl_socket_get_fd(socket), SOL_NETLINK, NETLINK_ADD_MEMBERSHIP, &group,
			  sizeof(group)) ? -errno : 0;
}

/* What some messages gave away. The secrets are looked for in every byte. */
struct findings {
	int tags;
	bool uid, data;
};

static int inspect(struct nl_msg *message, void *argument)
{
	struct nlmsghdr *header = nlmsg_hdr(message);
	struct rfid_uid uid = uid_of(ISO_UID);
	struct findings *found = argument;

	found->tags += !!nlmsg_find_attr(header, GENL_HDRLEN, RFID_A_READER_TAG);
	found->uid |= memmem(header, header->nlmsg_len, uid.bytes + 4, 4) ||
		      memmem(header, header->nlmsg_len, ISO_UID, strlen(ISO_UID));
	found->data |= !!memmem(header, header->nlmsg_len, "\x5a\x5a\x5a\x5a", 4);
	return NL_OK;
}

static struct findings dump(struct nl_sock *socket)
{
	int family = genl_ctrl_resolve(socket, RFID_FAMILY_NAME);
	struct {
		struct nlmsghdr header;
		struct genlmsghdr command;
	} request = {
		{ sizeof(request), family, NLM_F_REQUEST | NLM_F_DUMP, 0, 0 },
		{ RFID_CMD_READER_GET, RFID_FAMILY_VERSION, 0 },
	};
	struct findings found = {};

	nl_socket_disable_seq_check(socket);
	nl_socket_modify_cb(socket, NL_CB_VALID, NL_CB_CUSTOM, inspect, &found);
	/* With write(), as a program would that does not know it has a netlink socket. */
	must(write(nl_socket_get_fd(socket), &request, sizeof(request)) == sizeof(request));
	must(!nl_recvmsgs_default(socket));
	return found;
}

/* All events that wait on a socket. */
static struct findings drain(struct nl_sock *socket)
{
	struct findings found = {};

	nl_socket_disable_seq_check(socket);
	nl_socket_modify_cb(socket, NL_CB_VALID, NL_CB_CUSTOM, inspect, &found);
	while (poll_now(nl_socket_get_fd(socket)) & POLLIN)
		must(!nl_recvmsgs_default(socket));
	return found;
}

/* The tag arrives, with auto-read. A second one follows, so that all of that has been sent. */
static void present_tag(struct station *station)
{
	must(!set_control(station->fd, RFID_CTRL_AUTO_READ_LENGTH, 8));
	must(lseek(station->fd, 0, SEEK_END) > 0);
	sim(station, "place " ISO_TAG);
	must(next_event(station->fd).data_len == 8);
	sim(station, "swap slix");
	must(next_event(station->fd).type == RFID_EVENT_LEFT);
	must(next_event(station->fd).type == RFID_EVENT_ARRIVED);
	sim(station, "swap " ISO_UID);
	while (next_event(station->fd).type != RFID_EVENT_ARRIVED)
		;
}

FIXTURE(netlink) {
	struct station station;
};

FIXTURE_VARIANT(netlink) {
	void (*drop)(void);
};

FIXTURE_VARIANT_ADD(netlink, administrator) { NULL };
FIXTURE_VARIANT_ADD(netlink, root_without_net_admin) { lack_net_admin };
FIXTURE_VARIANT_ADD(netlink, outsider) { become_outsider };
FIXTURE_VARIANT_ADD(netlink, user_namespace) { enter_user_namespace };

FIXTURE_SETUP(netlink)
{
	station_open(&self->station, "megaset", NULL);
	if (variant->drop)
		variant->drop();
}

FIXTURE_TEARDOWN(netlink)
{
	station_close(&self->station);
}

TEST_F(netlink, secrets_are_for_administrators)
{
	struct nl_sock *presence = open_socket(), *tags = open_socket(), *bound = nl_socket_alloc();
	int group = group_number(RFID_MCGRP_TAGS);
	bool allowed = !variant->drop;
	struct findings found;

	EXPECT_EQ(0, join(presence, group_number(RFID_MCGRP_PRESENCE)));
	EXPECT_EQ(allowed ? 0 : -EPERM, join(tags, group));
	/* The older way to join, which reaches the first 32 groups. */
	ASSERT_LE(group, 32);
	nl_join_groups(bound, 1U << (group - 1));
	EXPECT_EQ(allowed ? 0 : -NLE_PERM, genl_connect(bound));
	present_tag(&self->station);

	found = drain(presence);
	EXPECT_GE(found.tags, 4);
	EXPECT_FALSE(found.uid || found.data);

	found = drain(tags);
	EXPECT_EQ(allowed, found.uid);
	EXPECT_EQ(allowed, found.data);

	found = dump(open_socket());
	EXPECT_EQ(1, found.tags);
	EXPECT_EQ(allowed, found.uid);
	EXPECT_TRUE(allowed || !found.data);
}

/* As when a set-uid program is given the socket as its output. */
TEST(a_dump_needs_privilege_of_the_opener_and_of_the_sender)
{
	struct nl_sock *of_root = open_socket(), *of_outsider;
	struct findings found[2];
	struct station station;

	station_open(&station, "megaset", ISO_TAG);
	ASSERT_EQ(0, seteuid(OUTSIDER));
	of_outsider = open_socket();
	found[0] = dump(of_root);
	ASSERT_EQ(0, seteuid(0));
	found[1] = dump(of_outsider);
	for (int i = 0; i < 2; i++) {
		EXPECT_EQ(1, found[i].tags);
		EXPECT_FALSE(found[i].uid);
	}
	station_close(&station);
}

/* Privilege is checked on joining. A number without a family is open to all on many kernels. */
TEST(joining_before_the_module_is_loaded_gains_nothing)
{
	struct nl_sock *early, *administrator = open_socket();
	int group = group_number(RFID_MCGRP_TAGS), err;
	struct findings found;
	struct station station;

	ASSERT_EQ(0, system("rmmod rfid"));
	ASSERT_EQ(0, seteuid(OUTSIDER));
	early = open_socket();
	err = join(early, group);
	EXPECT_TRUE(!err || err == -ENOENT);
	ASSERT_EQ(0, seteuid(0));
	ASSERT_EQ(0, system("modprobe rfid"));
	ASSERT_EQ(group, group_number(RFID_MCGRP_TAGS));

	ASSERT_EQ(0, join(administrator, group));
	station_open(&station, "megaset", NULL);
	present_tag(&station);
	EXPECT_TRUE(drain(administrator).uid);
	found = drain(early);
	EXPECT_FALSE(found.uid || found.data);
	station_close(&station);
}

/* A monitor that is quick to join looks just like this, and must not keep the module out. */
TEST(joining_all_the_time_gains_nothing_and_stops_nothing)
{
	int group = group_number(RFID_MCGRP_TAGS), started[2];
	struct nl_sock *early = open_socket();
	struct station station;
	char buf[1024] = {};
	pid_t joiner;
	ssize_t len;

	ASSERT_EQ(0, system("rmmod rfid"));
	ASSERT_EQ(0, pipe(started));
	joiner = fork();
	if (!joiner) {
		become_outsider();
		must(write(started[1], buf, 1) == 1);
		for (;;)
			join(early, group);
	}
	ASSERT_EQ(1, read(started[0], buf, 1));
	EXPECT_EQ(0, system("modprobe rfid"));
	kill(joiner, SIGKILL);

	station_open(&station, "megaset", NULL);
	present_tag(&station);
	do {
		len = recv(nl_socket_get_fd(early), buf, sizeof(buf), MSG_DONTWAIT);
		EXPECT_GT(0, len);
	} while (len < 0 && errno == ENOBUFS);
	station_close(&station);
}

TEST(a_descriptor_that_may_only_write_learns_no_uid)
{
	struct rfid_transfer write = { .range = { address_of("\1\2\3\4"), 0, 4 } };
	struct station station;
	int fd;

	station_open(&station, "megaset", ISO_TAG);
	fd = station_reopen(&station, O_WRONLY);
	EXPECT_EQ(0, call(fd, RFID_IOC_WRITE, &write));
	EXPECT_TRUE(all_bytes(&write.call.tag.uid, sizeof(write.call.tag.uid), 0));
	write.call.uid = uid_of("E007000000000001");
	EXPECT_EQ(-ESTALE, call(fd, RFID_IOC_WRITE, &write));
	EXPECT_TRUE(all_bytes(&write.call.tag.uid, sizeof(write.call.tag.uid), 0));
	station_close(&station);
}

TEST(another_network_namespace_hears_nothing)
{
	int groups[] = { group_number(RFID_MCGRP_PRESENCE), group_number(RFID_MCGRP_TAGS) };
	struct station station;
	struct nl_sock *socket;

	station_open(&station, "megaset", NULL);
	enter_user_namespace();
	ASSERT_EQ(0, unshare(CLONE_NEWNET));
	socket = open_socket();
	EXPECT_EQ(-NLE_OBJ_NOTFOUND, genl_ctrl_resolve(socket, RFID_FAMILY_NAME));
	/* Whether joining is refused there depends on the kernel. */
	for (size_t i = 0; i < ARRAY_SIZE(groups); i++)
		join(socket, groups[i]);
	present_tag(&station);
	EXPECT_EQ(0, drain(socket).tags);
	station_close(&station);
}

static int send_raw(int fd)
{
	char reply[16];
	struct rfid_raw raw = { .request = address_of("REL1"), .request_len = 4,
				.reply = address_of(reply), .reply_size = sizeof(reply) };

	return call(fd, RFID_IOC_RAW, &raw);
}

TEST(raw_needs_sys_rawio)
{
	struct station station;

	station_open(&station, "megaset", NULL);
	lack(CAP_SYS_RAWIO);
	EXPECT_EQ(-EACCES, send_raw(station.fd));
	EXPECT_STREQ("off", sim(&station, "get relay"));
	lack(CAP_NET_ADMIN);
	EXPECT_EQ(0, send_raw(station.fd));
	EXPECT_STREQ("on", sim(&station, "get relay"));

	enter_user_namespace();
	EXPECT_EQ(-EACCES, send_raw(station.fd));
	EXPECT_EQ(-1, open(station.node, O_RDONLY));
	EXPECT_EQ(EACCES, errno);
	station_close(&station);
}

static void cannot_attach(struct __test_metadata *_metadata, int fresh, int attached)
{
	struct rfid_port_config config = {};
	struct rfid_port_status status;

	EXPECT_EQ(-EPERM, set_ldisc(fresh));
	EXPECT_EQ(-EACCES, call(attached, RFID_IOC_PORT_START, &config));
	EXPECT_EQ(-EACCES, call(attached, RFID_IOC_PORT_STOP, NULL));
	EXPECT_EQ(-EACCES, call(attached, RFID_IOC_PORT_STATUS, &status));
}

TEST(attaching_needs_net_admin)
{
	struct station fresh, attached;
	struct rfid_info info;

	station_open_line(&fresh, "easyident-hf", NULL);
	station_open_line(&attached, "megaset", NULL);
	lack(CAP_SYS_ADMIN);
	station_attach(&attached, "megaset");

	lack(CAP_NET_ADMIN);
	cannot_attach(_metadata, fresh.tty, attached.tty);
	enter_user_namespace();
	cannot_attach(_metadata, fresh.tty, attached.tty);

	EXPECT_STREQ("0", sim(&fresh, "get bytes-in"));
	EXPECT_EQ(0, call(attached.fd, RFID_IOC_GET_INFO, &info));
	station_close(&fresh);
	station_close(&attached);
}

TEST_HARNESS_MAIN
