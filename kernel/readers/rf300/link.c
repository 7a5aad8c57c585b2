// SPDX-License-Identifier: GPL-2.0-only
/* Telegrams to and from an RF300, and what it says unasked. */
#include <linux/random.h>

#include "rf300.h"

/* While a reply is due, this much silence makes us check the line. */
#define RF300_QUIET_MS		500
/* A reader whose STX we have missed ignores ours, and tries again at our NAK. */
#define RF300_GRACE_MS		150
/* A search should not spend the full timers on a port that has no RF300. */
#define RF300_PROBE_ATTEMPTS	2
#define RF300_PROBE_ACK_MS	100

static const char *command_name(u8 command)
{
	static const char * const names[] = {
		[RF300_RESET] = "RESET", [RF300_WRITE] = "WRITE", [RF300_READ] = "READ",
		[RF300_INIT] = "INIT", [RF300_SLG_STATUS] = "SLG-STATUS",
		[RF300_SET_ANT] = "SET-ANT", [RF300_MDS_STATUS] = "MDS-STATUS",
		[RF300_REPEAT] = "REPEAT",
	};

	if (command == RF300_L_UEB)
		return "L-UEB";
	return command < ARRAY_SIZE(names) && names[command] ? names[command] : "telegram";
}

static const char *control_name(u8 byte)
{
	if (byte == R3964_STX)
		return "STX";
	return byte == R3964_DLE ? "DLE" : "NAK";
}

static struct rf300 *link_rf300(struct r3964 *link)
{
	return container_of(link, struct rf300, link);
}

static void link_write(struct r3964 *link, const u8 *buf, size_t len)
{
	struct rf300 *rf = link_rf300(link);

	rfid_serial_write(rf->reader, buf, len, len == 1 ? control_name(*buf) : rf->sending);
}

static void link_discard(struct r3964 *link)
{
	rfid_serial_discard(link_rf300(link)->reader);
}

/* The number of tags in the field has been reported, or is no longer known. */
void rf300_set_tags(struct rf300 *rf, u8 tags)
{
	if (tags == rf->tags)
		return;
	rf->tags = tags;
	rf->identified = false;
	rf->have_data = false;

	/* The reader has no addressed mode: what we send now would reach any tag. */
	if (rf->guarded) {
		rf->disturbed = true;
		r3964_withdraw(&rf->link);
	}
	if (tags)
		rfid_schedule_poll(rf->reader);
	else
		rfid_report_released(rf->reader);
}

/* Takes a reply to MDS-STATUS, in the mode that tells the type, as a sighting. */
int rf300_identified(struct rf300 *rf, const struct rf300_telegram *reply, const u8 *data)
{
	struct rfid_sighting sighting = {
		.uid = rf->tag.uid,
		.uid_len = RF300_UID_LEN,
		.time = rfid_serial_rx_time(rf->reader),
		.held = true,
		.data = data,
		.data_len = sizeof(rf->data),
	};
	int err = rf300_decode_tag(reply, &rf->tag);

	rf->identified = !err && rf->tags == 1;
	if (rf->identified) {
		sighting.type = rf->tag.mode == RF300_MDS_ISO ? RFID_TAG_ISO15693 : RFID_TAG_RF300;
		rfid_report_tag(rf->reader, &sighting);
	}
	return err;
}

/* Notes the status of a reply, and returns what it means. */
int rf300_refused(struct rf300 *rf, u8 status)
{
	int err = rf300_status_errno(status);

	if (err)
		rf->reader->error = status;
	/* A chain that is too long for this reader's buffer is sent one by one. */
	if (status == RF300_ST_NO_BUFFER)
		rf->window = 1;
	return err;
}

/* For a command that the driver can do without. */
void rf300_log_refusal(struct rfid_reader *reader)
{
	dev_info(reader->dev, "refuses \"%s\"; working around it\n", reader->command);
}

/* With REPEAT on, the reader sends the replies of auto-read for each new tag. */
static void take_repeated(struct rf300 *rf, const struct rf300_telegram *t)
{
	u32 offset = rf->reader->values[RFID_CTRL_AUTO_READ_OFFSET];
	const u8 read[] = { offset >> 8, offset, rf->reader->values[RFID_CTRL_AUTO_READ_LENGTH] };

	if (t->status) {
		rf->have_data = false;
		rf->dirty = true;
		rfid_schedule_poll(rf->reader);
	} else if (rf300_answers(t, RF300_READ, read)) {
		memcpy(rf->data, t->payload + sizeof(read), read[2]);
		rf->have_data = true;
	} else if (rf300_command(t) == RF300_MDS_STATUS && rf->have_data) {
		rf300_identified(rf, t, rf->data);
	}
}

static void take_telegram(struct rf300 *rf, const struct rf300_telegram *t)
{
	u8 command = rf300_command(t);
	bool on_tag = command == RF300_READ || command == RF300_WRITE || command == RF300_INIT ||
		      command == RF300_MDS_STATUS;

	rf->telegrams++;
	if (rf300_status_errno(t->status) == -ENOLINK) {
		rf->reader->error = t->status;
		rfid_report_restart(rf->reader);
		rf->repeating = false;
		rf300_set_tags(rf, 0);
		if (command == RF300_RESET && t->length == 2)
			return;
	}

	rf->tag_replies += on_tag;
	/* What came before the reply to RESET is void, and must not crowd it out. */
	if (command == RF300_RESET)
		rf->queued = 0;

	if (command == RF300_ANW_MELD) {
		rf->missing = false;
		rf->reported = rf->link.result != -EINPROGRESS;
		rf300_set_tags(rf, t->payload[1]);
	} else if (command == RF300_L_UEB) {
		rf->supervised = true;
		rf->line_status = t->status;
	} else if (on_tag && rf->repeating) {
		take_repeated(rf, t);
	} else if (!rf->disturbed && t->status != RF300_ST_CANCELLED && rf->queued < RF300_QUEUE) {
		rf->queue[(rf->head + rf->queued++) % RF300_QUEUE] = *t;
	}

	/* RESET has presence reported anew, which may come before its reply or after. */
	if (command == RF300_RESET && !t->status) {
		u8 tags = rf->reported ? rf->tags : 0;

		rf->missing = rf->tags && !rf->reported;
		rf->reported = false;
		rf300_set_tags(rf, 0);
		rf300_set_tags(rf, tags);
	}
}

static void link_received(struct r3964 *link, enum rfid_frame_kind kind, const u8 *buf, size_t len)
{
	struct rf300 *rf = link_rf300(link);
	struct rf300_telegram t;

	if (kind != RFID_FRAME_REPLY) {
		rfid_serial_received(rf->reader, kind, buf, len,
				     kind == RFID_FRAME_CONTROL ? control_name(*buf) : NULL);
		rf->reader->values[RFID_CTRL_LINE_ERRORS] += kind == RFID_FRAME_DAMAGED;
		rf->doubtful |= kind != RFID_FRAME_CONTROL;
		return;
	}

	if (rf300_parse(&t, buf, len)) {
		/* It has been acknowledged, so it will not come again. */
		rfid_serial_received(rf->reader, RFID_FRAME_DAMAGED, buf, len, NULL);
		link->losses++;
		return;
	}
	if (rf300_command(&t) == RF300_ANW_MELD || t.status == RF300_ST_STARTUP)
		kind = RFID_FRAME_REPORT;
	rfid_serial_received(rf->reader, kind, buf, len, NULL);
	take_telegram(rf, &t);
	rfid_serial_wake(rf->reader);
}

static const struct r3964_ops link_ops = {
	.write		= link_write,
	.discard	= link_discard,
	.received	= link_received,
};

/* Follows up each step of the link. @result is what it had before. */
static void link_stepped(struct rf300 *rf, int result)
{
	struct rfid_reader *reader = rf->reader;

	reader->values[RFID_CTRL_LINE_RETRIES] += rf->link.retries - rf->retries;
	rf->doubtful |= rf->retries != rf->link.retries;
	rf->retries = rf->link.retries;

	/* What was lost may have been a presence report. */
	if (rf->losses != rf->link.losses) {
		rf->losses = rf->link.losses;
		rf->dirty = true;
		rfid_schedule_poll(reader);
	}
	rfid_serial_set_timer(reader, rf->link.deadline);
	if (result != rf->link.result)
		rfid_serial_wake(reader);
}

void rf300_receive(struct rfid_reader *reader, const u8 *buf, size_t len,
		   enum rfid_rx_flag flag)
{
	struct rf300 *rf = reader->priv;
	int result = rf->link.result;
	u64 now = ktime_get_ns();

	if (flag == RFID_RX_BREAK)
		r3964_break(&rf->link, now);
	else
		while (len--)
			r3964_input(&rf->link, *buf++, flag != RFID_RX_GOOD, now);
	link_stepped(rf, result);
}

void rf300_expire(struct rfid_reader *reader)
{
	struct rf300 *rf = reader->priv;
	int result = rf->link.result;

	r3964_expire(&rf->link, ktime_get_ns());
	link_stepped(rf, result);
}

static void link_configure(struct rf300 *rf)
{
	struct r3964_config *config = &rf->link.config;
	const u32 *values = rf->reader->values;
	u32 latency = values[RFID_CTRL_LINE_LATENCY];

	config->high_priority = values[RFID_CTRL_LINK_PRIORITY] == RFID_LEVEL_HIGH;
	config->ack_timeout_ms = values[RFID_CTRL_LINK_ACK_TIMEOUT] + latency;
	config->char_timeout_ms = values[RFID_CTRL_LINK_CHAR_TIMEOUT] + latency;
	config->block_wait_ms = values[RFID_CTRL_LINK_BLOCK_WAIT] + latency;
	config->connect_attempts = values[RFID_CTRL_LINK_CONNECT_ATTEMPTS];
	config->send_attempts = values[RFID_CTRL_LINK_SEND_ATTEMPTS];
	config->byte_ns = rfid_serial_byte_ns(rf->reader);

	if (rfid_serial(rf->reader)->probing) {
		config->connect_attempts = RF300_PROBE_ATTEMPTS;
		config->ack_timeout_ms = RF300_PROBE_ACK_MS + latency;
	}
}

/* Hands one telegram to the reader. Returns -ENOMEDIUM if it had to be withdrawn. */
int rf300_send(struct rf300 *rf, const struct rf300_telegram *t)
{
	const struct r3964_config *config = &rf->link.config;
	struct rfid_reader *reader = rf->reader;
	bool probing = rfid_serial(reader)->probing;
	u32 telegrams = rf->telegrams;
	u64 deadline;
	int err;

	if (reader->link_error)
		return reader->link_error;
	if (rf->disturbed)
		return -ENOMEDIUM;

	/* The link alone would wait for ever behind a peer that never stops talking. */
	link_configure(rf);
	deadline = rfid_serial_deadline(reader, probing ? 0 : RF300_QUEUE * RF300_MAX_TELEGRAM,
					config->connect_attempts * config->ack_timeout_ms +
					config->char_timeout_ms);
	rf->sending = command_name(rf300_command(t));
	err = r3964_send(&rf->link, (const u8 *)t, 1 + t->length, ktime_get_ns());
	link_stepped(rf, rf->link.result);
	while (rf->link.result == -EINPROGRESS && !err)
		err = rfid_serial_wait(reader, deadline);

	if (rf->link.result == -EINPROGRESS) {
		r3964_reset(&rf->link);
		return err == -ETIMEDOUT ? -EBADMSG : err;
	}
	if (rf->link.result != -ETIMEDOUT)
		return rf->link.result == -ECANCELED ? -ENOMEDIUM : rf->link.result;

	deadline = rfid_serial_deadline(reader, 0, probing ? 0 : RF300_GRACE_MS);
	while (rf->telegrams == telegrams && !err)
		err = rfid_serial_wait(reader, deadline);
	return err ? err : -EBADMSG;
}

/*
 * L-UEB may be sent at any time, and leaves pending commands alone. A reader that wants
 * RESET first may only acknowledge the block, so for a probe that is proof enough.
 */
int rf300_supervise(struct rf300 *rf)
{
	bool probing = rfid_serial(rf->reader)->probing;
	unsigned int ms = probing ? RF300_PROBE_ACK_MS : RF300_REPLY_MS;
	struct rf300_telegram t;
	u64 deadline;
	int err;

	rf->supervised = false;
	rf300_build(&t, RF300_L_UEB, NULL, 0);
	err = rf300_send(rf, &t);
	if (err)
		return err;

	deadline = rfid_serial_deadline(rf->reader, 0, ms);
	while (!rf->supervised && !err)
		err = rfid_serial_wait(rf->reader, deadline);
	if (err != -ETIMEDOUT)
		return err;
	rf->dirty = true;
	return probing ? 0 : -EBADMSG;
}

/* Takes the next reply. Returns -EBADMSG if the reader is there, but none has come. */
int rf300_next(struct rf300 *rf, struct rf300_telegram *t, u64 deadline)
{
	struct rfid_reader *reader = rf->reader;
	u64 quiet = rfid_serial_deadline(reader, 0, RF300_QUIET_MS);
	int err;

	while (!rf->queued) {
		if (reader->link_error)
			return reader->link_error;
		if (rf->disturbed)
			return -ENOMEDIUM;

		err = rfid_serial_wait(reader, min(quiet, deadline));
		if (err == -ETIMEDOUT) {
			err = rf300_supervise(rf);
			if (!err && rf->guarded)
				err = rfid_interrupted(reader);
			if (!err && !rf->queued && ktime_get_ns() >= deadline)
				err = -EBADMSG;
			quiet = rfid_serial_deadline(reader, 0, RF300_QUIET_MS);
		}
		if (err)
			return err;
	}

	*t = rf->queue[rf->head];
	rf->head = (rf->head + 1) % RF300_QUEUE;
	rf->queued--;
	return 0;
}

/* Sends one telegram and replaces it with its reply, whatever status that has. */
int rf300_transact(struct rf300 *rf, struct rf300_telegram *t, unsigned int ms)
{
	u8 command = rf300_command(t), payload[3];
	u64 deadline;
	int err;

	memcpy(payload, t->payload, sizeof(payload));
	rf->queued = 0;
	err = rf300_send(rf, t);
	/* If the reader has it twice, the second may wait there for the next tag. */
	if (command != RF300_RESET)
		rf->dirty |= rf->link.repeated;

	deadline = rfid_serial_deadline(rf->reader, RF300_MAX_TELEGRAM, ms);
	while (!err) {
		err = rf300_next(rf, t, deadline);
		if (!err && rf300_answers(t, command, payload))
			return 0;
		if (!err && ktime_get_ns() > deadline)
			err = -EBADMSG;
	}
	rf->dirty = true;
	/* This has failed, and not the L-UEB that was sent while waiting. */
	strscpy(rf->reader->command, command_name(command), sizeof(rf->reader->command));
	return err;
}

void rf300_init(struct rfid_reader *reader)
{
	struct rf300 *rf = reader->priv;

	rf->reader = reader;
	rf->window = RF300_WINDOW;
	r3964_init(&rf->link, &link_ops, get_random_u32());
	link_configure(rf);
	reader->pushes = true;
}
