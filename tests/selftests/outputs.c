// SPDX-License-Identifier: GPL-2.0-or-later
/* Pulses, the "off" that is owed, inputs that change, and readers that wait for settings. */
#include <poll.h>
#include <stdlib.h>
#include <sys/ioctl.h>

#include "kselftest_harness.h"

#include "sleeper.h"

#define LONG_MS		600000

FIXTURE(outputs) {
	struct station station;
	int fd;
};

FIXTURE_SETUP(outputs)
{
	station_open(&self->station, "megaset", NULL);
	self->fd = self->station.fd;
}

FIXTURE_TEARDOWN(outputs)
{
	station_close(&self->station);
}

static int pulse(int fd, uint32_t id, uint32_t ms)
{
	struct rfid_pulse arg = { .id = id, .duration_ms = ms };

	return call(fd, RFID_IOC_PULSE, &arg);
}

static bool is(struct station *station, const char *name, const char *value)
{
	return !strcmp(sim(station, "get %s", name), value);
}

static bool is_online(int fd)
{
	struct rfid_info info;

	must(!call(fd, RFID_IOC_GET_INFO, &info));
	return info.state == RFID_READER_ONLINE;
}

/* In ms, between the last two changes in the simulator's record. */
static uint64_t last_interval(struct station *station)
{
	unsigned long long on, off;
	int changes = atoi(sim(station, "get output-changes"));

	must(sscanf(sim(station, "outputs %d", changes - 2), "%llu:%*s %llu:", &on, &off) == 2);
	return (off - on) / 1000000;
}

TEST_F(outputs, each_can_be_pulsed_and_stays_on_for_its_time)
{
	static const char *const names[] = { "relay", "buzzer", "led1", "led2", "led3" };

	ASSERT_EQ(0, set_control(self->fd, RFID_CTRL_LED1, 0));
	for (size_t i = 0; i < ARRAY_SIZE(names); i++) {
		ASSERT_EQ(0, pulse(self->fd, RFID_CTRL_RELAY + i, LONG_MS));
		EXPECT_TRUE(is(&self->station, names[i], "on"));
		ASSERT_EQ(0, pulse(self->fd, RFID_CTRL_RELAY + i, 100));
		wait_until(is(&self->station, names[i], "off"));
		EXPECT_LE(100U, last_interval(&self->station));
	}
}

TEST_F(outputs, a_bad_pulse_is_refused)
{
	EXPECT_EQ(-EINVAL, pulse(self->fd, RFID_CTRL_RELAY, 0));
	EXPECT_EQ(-EMSGSIZE, pulse(self->fd, RFID_CTRL_RELAY, RFID_MAX_PULSE_MS + 1));
	EXPECT_EQ(-EOPNOTSUPP, pulse(self->fd, RFID_CTRL_RF, 100));
	EXPECT_EQ(-EOPNOTSUPP, pulse(self->fd, 0x100 + RFID_CTRL_RELAY, 100));
	EXPECT_STREQ("0", sim(&self->station, "count REL"));
}

TEST_F(outputs, setting_it_cancels_the_pulse)
{
	ASSERT_EQ(0, pulse(self->fd, RFID_CTRL_RELAY, 300));
	ASSERT_EQ(0, set_control(self->fd, RFID_CTRL_RELAY, 1));
	ASSERT_EQ(0, pulse(self->fd, RFID_CTRL_LED3, 400));
	wait_until(is(&self->station, "led3", "off"));
	EXPECT_TRUE(is(&self->station, "relay", "on"));
}

TEST_F(outputs, a_pulse_starts_and_ends_in_the_middle_of_a_transfer)
{
	static uint8_t data[1024];
	struct rfid_transfer read = { .range = { address_of(data), 0, sizeof(data) } };
	struct station *station = &self->station;
	struct sleeper reader;

	sim(station, "place iso blocks=256 fill=A5");
	station_settle(station, true);
	sim(station, "set reply-delay=60");
	sleeper_launch(&reader, self->fd, RFID_IOC_READ, &read);
	wait_until(atoi(sim(station, "count ISO:20")) > 2);

	ASSERT_EQ(0, pulse(self->fd, RFID_CTRL_RELAY, 100));
	wait_until(is(station, "relay", "off"));
	EXPECT_GT(256, atoi(sim(station, "count ISO:20")));
	sim(station, "set reply-delay=0");
	EXPECT_EQ(0, sleeper_result(&reader));
	EXPECT_TRUE(all_bytes(data, sizeof(data), 0xa5));
}

static void mend_wire_and_expect_off(struct __test_metadata *_metadata, struct station *station)
{
	sim(station, "mark");
	sim(station, "mute off");
	wait_until(is(station, "relay", "off"));
	EXPECT_EQ(0, strncmp("REL", sim(station, "since"), 3))
		TH_LOG("the reader heard %s", sim(station, "since"));
	station_settle(station, false);
}

TEST_F(outputs, the_end_of_a_pulse_is_the_first_thing_heard_after_a_cut)
{
	ASSERT_EQ(0, pulse(self->fd, RFID_CTRL_RELAY, 400));
	sim(&self->station, "mute on");
	wait_until(!is_online(self->fd));
	EXPECT_EQ(-ENOLINK, pulse(self->fd, RFID_CTRL_RELAY, LONG_MS));
	mend_wire_and_expect_off(_metadata, &self->station);
}

TEST_F(outputs, so_is_an_off_that_has_failed)
{
	for (int offline = 0; offline < 2; offline++) {
		ASSERT_EQ(0, set_control(self->fd, RFID_CTRL_RELAY, 1));
		sim(&self->station, "mute on");
		wait_until(!offline || !is_online(self->fd));
		EXPECT_GT(0, set_control(self->fd, RFID_CTRL_RELAY, 0));
		EXPECT_TRUE(is(&self->station, "relay", "on"));
		/* Else the reader could go offline only after the mending. */
		wait_until(!is_online(self->fd));
		mend_wire_and_expect_off(_metadata, &self->station);
	}
}

TEST_F(outputs, stopping_the_port_ends_pulses_but_not_what_is_latched)
{
	ASSERT_EQ(0, pulse(self->fd, RFID_CTRL_RELAY, LONG_MS));
	ASSERT_EQ(0, set_control(self->fd, RFID_CTRL_LED3, 1));
	ASSERT_EQ(0, call(self->station.tty, RFID_IOC_PORT_STOP, NULL));
	EXPECT_TRUE(is(&self->station, "relay", "off"));
	EXPECT_TRUE(is(&self->station, "led3", "on"));
}

TEST_F(outputs, a_debt_passes_to_the_next_reader_on_the_port)
{
	int n_tty = 0;

	ASSERT_EQ(0, pulse(self->fd, RFID_CTRL_RELAY, LONG_MS));
	ASSERT_EQ(0, call(self->station.tty, TIOCSETD, &n_tty));
	EXPECT_TRUE(is(&self->station, "relay", "on"));
	station_attach(&self->station, "megaset");
	EXPECT_TRUE(is(&self->station, "relay", "off"));
}

TEST_F(outputs, a_pulse_is_never_stored)
{
	ASSERT_EQ(0, pulse(self->fd, RFID_CTRL_RELAY, LONG_MS));
	ASSERT_EQ(0, call(self->fd, RFID_IOC_SAVE_SETTINGS, NULL));
	sim(&self->station, "power cycle");
	wait_until(is(&self->station, "power", "on"));
	EXPECT_TRUE(is(&self->station, "relay", "off"));
}

TEST_F(outputs, a_brown_out_gives_one_opening)
{
	int boots = atoi(sim(&self->station, "get boots"));

	sim(&self->station, "set brown-out=always");
	EXPECT_EQ(-ETIMEDOUT, pulse(self->fd, RFID_CTRL_RELAY, LONG_MS));
	wait_until(!set_control(self->fd, RFID_CTRL_LED3, 1));
	EXPECT_EQ(boots + 1, atoi(sim(&self->station, "get boots")));
	EXPECT_TRUE(is(&self->station, "relay", "off"));
}

TEST_F(outputs, an_input_that_changes_is_an_event)
{
	struct rfid_event event;

	sim(&self->station, "set input3=on");
	ASSERT_EQ(0, set_control(self->fd, RFID_CTRL_WATCH_INPUTS, 1));
	ASSERT_LT(0, lseek(self->fd, 0, SEEK_END));
	for (int i = 0; i < 4; i++) {
		/* With the field off, nothing else would be polled. */
		ASSERT_EQ(0, set_control(self->fd, RFID_CTRL_RF, i < 2));
		sim(&self->station, "set input2=%s", i % 2 ? "off" : "on");
		event = next_event(self->fd);
		EXPECT_EQ(RFID_EVENT_CHANGED, event.type);
		EXPECT_EQ(RFID_CTRL_INPUT2, event.control);
		EXPECT_EQ(!(i % 2), event.value);
	}

	ASSERT_EQ(0, set_control(self->fd, RFID_CTRL_WATCH_INPUTS, 0));
	sim(&self->station, "set input1=on");
	ASSERT_EQ(0, set_control(self->fd, RFID_CTRL_WATCH_INPUTS, 1));
	EXPECT_EQ(0, poll_now(self->fd));
}

/* This driver can switch nothing until its set-up has asked for the model. */
TEST(a_debt_does_not_keep_a_feig_from_being_set_up)
{
	struct station station;
	int n_tty = 0;

	station_open(&station, "feig", NULL);
	ASSERT_EQ(0, pulse(station.fd, RFID_CTRL_LED1, LONG_MS));
	ASSERT_EQ(0, call(station.tty, TIOCSETD, &n_tty));
	EXPECT_TRUE(is(&station, "led1", "on"));
	close(station.fd);
	station_attach(&station, "feig");
	EXPECT_TRUE(is(&station, "led1", "off"));
	station_close(&station);
}

TEST(an_off_that_the_reader_lacks_is_not_owed)
{
	struct station station;

	station_open(&station, "feig", NULL);
	/* It has another command for its outputs than the model that the driver has met. */
	sim(&station, "set other-frames=answered model=mr102");
	EXPECT_EQ(-EOPNOTSUPP, set_control(station.fd, RFID_CTRL_LED1, 0));
	EXPECT_EQ(0, set_control(station.fd, RFID_CTRL_RF, 1));
	EXPECT_STREQ("1", sim(&station, "count 71"));
	station_close(&station);
}

TEST(a_reader_that_times_its_beeps_does_the_pulse)
{
	struct station station;

	station_open(&station, "easyident-lf", NULL);
	ASSERT_EQ(0, pulse(station.fd, RFID_CTRL_BUZZER, 250));
	wait_until(is(&station, "last-beep", "250"));
	EXPECT_EQ(-EMSGSIZE, pulse(station.fd, RFID_CTRL_BUZZER, RFID_MAX_BEEP_MS + 1));
	EXPECT_EQ(-EOPNOTSUPP, pulse(station.fd, RFID_CTRL_RELAY, 250));
	station_close(&station);
}

/* Leaves the reader online and waiting for its settings, with a tag that it has seen. */
static void start_unconfigured(struct station *station, const char *protocol, const char *tag)
{
	struct rfid_port_config config = { .flags = RFID_PORT_CONFIGURE };
	struct rfid_call look = { .wait_ms = PATIENCE_MS };
	struct rfid_port_status status;
	struct rfid_info info;

	station_open_line(station, protocol, tag);
	strcpy(config.protocol, protocol);
	must(!set_ldisc(station->tty) && !call(station->tty, RFID_IOC_PORT_START, &config));
	wait_until(poll_now(station->tty) == POLLIN);
	must(!call(station->tty, RFID_IOC_PORT_STATUS, &status));
	snprintf(station->node, sizeof(station->node), "/dev/rfid%u", status.readers[0]);
	station->fd = station_reopen(station, O_RDWR);
	must(next_event(station->fd).type == RFID_EVENT_ONLINE);
	must(!call(station->fd, RFID_IOC_GET_TAG, &look));
	must(!call(station->fd, RFID_IOC_GET_INFO, &info) && info.flags == RFID_INFO_UNCONFIGURED);
}

TEST(no_tag_arrives_before_the_settings)
{
	static const char *const readers[][2] = { { "megaset", ISO_TAG }, { "rf300", "rf300-8k" } };

	for (size_t i = 0; i < ARRAY_SIZE(readers); i++) {
		struct station station;
		struct rfid_event event;

		start_unconfigured(&station, readers[i][0], readers[i][1]);
		ASSERT_EQ(0, set_control(station.fd, RFID_CTRL_AUTO_READ_LENGTH, 8));
		EXPECT_EQ(0, poll_now(station.fd));
		ASSERT_EQ(0, call(station.fd, RFID_IOC_CONFIGURED, NULL));
		event = next_event(station.fd);
		EXPECT_EQ(RFID_EVENT_ARRIVED, event.type);
		EXPECT_EQ(8U, event.data_len);
		station_close(&station);
	}
}

static void set_timeout(const char *seconds)
{
	int fd = open("/sys/module/rfid/parameters/configure_timeout", O_WRONLY);

	must(write(fd, seconds, strlen(seconds)) > 0);
	close(fd);
}

TEST(settings_that_never_come_do_not_silence_a_reader)
{
	struct station station;

	set_timeout("3");
	start_unconfigured(&station, "megaset", ISO_TAG);
	set_timeout("10");
	EXPECT_EQ(RFID_EVENT_ARRIVED, next_event(station.fd).type);
	station_close(&station);
}

TEST_HARNESS_MAIN
