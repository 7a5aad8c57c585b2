// SPDX-License-Identifier: GPL-2.0-only
/* Exchanges with a MEGASET ISO-Reader. */
#include "megaset.h"

/* The manual gives no times. An EEPROM or tag write takes some tens of ms. */
#define MEGASET_THINK_MS	200
/* An absent reader costs the whole bus this long, at each attempt to reach it. */
#define MEGASET_PROBE_MS	100
/* A scan has a thousand addresses to try, and takes a late reply from any. */
#define MEGASET_SCAN_MS		30
/* A USB adapter may hold back the end of a report for 16 ms. */
#define MEGASET_REPORT_MS	20
/* Longer than any air time. An output waits no longer for an exchange that stays silent. */
#define MEGASET_YIELD_MS	130
/* An "off" is sent again this often, so that it gets through as soon as the line does. */
#define MEGASET_OFF_MS		45
#define MEGASET_OFF_TRIES	5
/* A request that a cut wire has broken off takes up to two for its arguments, so those hurry. */
#define MEGASET_HASTY_OFF_MS	5
#define MEGASET_HASTY_OFF_TRIES	2

struct megaset_request {
	const u8 *command;
	size_t len;
	bool raw;
};

/* Passes on a tag, unless @uid is NULL. With the line's lock. */
static void sight(struct rfid_reader *reader, const u8 *uid)
{
	struct rfid_sighting sighting = {
		.type = RFID_TAG_ISO15693,
		.uid = uid,
		.uid_len = ISO15693_UID_LEN,
		.time = rfid_serial_rx_time(reader),
		.weak = true,
	};

	if (uid)
		rfid_report_tag(reader, &sighting);
}

/* The latest reply has come from this tag. */
void megaset_sight(struct rfid_reader *reader, const u8 *uid)
{
	rfid_serial_lock(reader);
	sight(reader, uid);
	rfid_serial_unlock(reader);
}

static void megaset_received(struct megaset_link *link, enum rfid_frame_kind kind, const u8 *buf,
			     size_t len)
{
	struct megaset *ms = container_of(link, struct megaset, link);
	struct rfid_reader *reader = ms->reader;

	rfid_serial_received(reader, kind, buf, len, NULL);
	if (kind == RFID_FRAME_REPLY) {
		memcpy(ms->incoming, buf, len);
		ms->incoming_len = len;
		rfid_serial_wake(reader);
	} else if (kind == RFID_FRAME_REPORT && ms->continuous) {
		sight(reader, megaset_decode_inventory(buf));
	}
}

void megaset_receive(struct rfid_reader *reader, const u8 *buf, size_t len,
		     enum rfid_rx_flag flag)
{
	struct megaset *ms = reader->priv;

	ms->damaged |= flag != RFID_RX_GOOD;
	while (len--)
		megaset_input(&ms->link, *buf++);

	/* The form of a report is not documented, so any unasked bytes are a hint. */
	if (ms->continuous && megaset_has_leftovers(&ms->link))
		rfid_serial_set_timer(reader, rfid_serial_deadline(reader, MEGASET_INVENTORY_LEN,
								   MEGASET_REPORT_MS));
}

void megaset_expire(struct rfid_reader *reader)
{
	struct megaset *ms = reader->priv;

	if (ms->continuous && megaset_has_leftovers(&ms->link))
		rfid_schedule_poll(reader);
}

/* An output that waits cuts an exchange short once the line is silent, even in mid-reply. */
static u64 wait_limit(struct rfid_reader *reader, u64 deadline)
{
	u64 output = rfid_serial_output_waits(reader);
	u64 silent_since = max(output, rfid_serial_rx_time(reader));

	if (!output)
		return deadline;
	return min(deadline, silent_since + MEGASET_YIELD_MS * NSEC_PER_MSEC);
}

static int wait_for_reply(struct rfid_reader *reader, u64 deadline)
{
	struct megaset *ms = reader->priv;
	int err = 0;

	while (!ms->incoming_len && !err) {
		err = rfid_serial_wait(reader, wait_limit(reader, deadline));
		if (err == -ETIMEDOUT && ktime_get_ns() < wait_limit(reader, deadline))
			err = 0;
	}
	return err;
}

static int transact(struct rfid_reader *reader, u32 address, const u8 *command, size_t len,
		    unsigned int think_ms)
{
	size_t reply_len = megaset_reply_len(command, len);
	bool unsure = rfid_serial(reader)->probing && rfid_serial(reader)->on_bus;
	struct megaset *ms = reader->priv;
	u8 request[MEGASET_MAX_REQUEST];
	char what[6] = {};
	u64 deadline;
	int err;

	if (!reply_len)
		reply_len = MEGASET_MAX_REPLY;
	memcpy(what, command, min_t(size_t, len, command[0] == 'I' && len > 4 ? 5 : 3));
	len = megaset_encode(request, address, command, len);
	megaset_expect(&ms->link, request, len,
		       address == MEGASET_ANY_ADDRESS || rfid_serial(reader)->scanning);
	ms->incoming_len = 0;
	ms->damaged = false;

	/* For a reader that may not be there, a bus waits only if the reply has begun. */
	deadline = rfid_serial_deadline(reader, len + (unsure ? 1 : reply_len), think_ms);
	rfid_serial_write(reader, request, len, what);
	err = wait_for_reply(reader, deadline);
	if (err == -ETIMEDOUT && unsure && megaset_has_input(&ms->link))
		err = wait_for_reply(reader, rfid_serial_deadline(reader, reply_len,
								  MEGASET_PROBE_MS));

	if (!ms->incoming_len)
		megaset_silence(&ms->link);
	if (ms->incoming_len)
		return ms->damaged ? -EBADMSG : 0;
	return err == -ETIMEDOUT && ms->link.heard ? -EBADMSG : err;
}

/*
 * Replies have no counter, so a late one could pass for the next. The reply to
 * GER is like no other, and once it has come, nothing older can.
 */
static int identify(struct rfid_reader *reader, void *id)
{
	const struct rfid_serial *serial = rfid_serial(reader);
	u32 address = serial->on_bus ? serial->address : MEGASET_ANY_ADDRESS;
	unsigned int think_ms = MEGASET_THINK_MS;
	struct megaset *ms = reader->priv;
	int ret;

	if (rfid_serial(reader)->probing && rfid_serial(reader)->on_bus)
		think_ms = rfid_serial(reader)->scanning ? MEGASET_SCAN_MS : MEGASET_PROBE_MS;

	ret = transact(reader, address, "GER", 3, think_ms);
	if (!ret && megaset_decode_status(ms->incoming, ms->incoming_len, &reader->error))
		ret = -EBADMSG;
	if (!ret)
		ret = megaset_decode_identity(ms->incoming, id);
	if (ret < 0)
		return ret;
	if (ret == MEGASET_ANY_ADDRESS)
		return -EBADMSG;

	rfid_serial(reader)->address = ret;
	ms->in_step = true;
	return 0;
}

int megaset_identify(struct rfid_reader *reader, struct megaset_identity *id)
{
	return rfid_serial_request(reader, identify, id, 0);
}

static int get_in_step(struct rfid_reader *reader)
{
	struct megaset *ms = reader->priv;
	struct megaset_identity id;

	if (ms->in_step)
		return 0;
	ms->status_due = 0;
	return identify(reader, &id);
}

static int attempt(struct rfid_reader *reader, void *arg)
{
	const struct megaset_request *request = arg;
	struct megaset *ms = reader->priv;
	int err = get_in_step(reader);

	if (err)
		return err;
	err = transact(reader, rfid_serial(reader)->address, request->command, request->len,
		       MEGASET_THINK_MS);
	if (!err && !request->raw &&
	    megaset_decode_status(ms->incoming, ms->incoming_len, &reader->error) == -EBADMSG)
		err = -EBADMSG;
	ms->in_step = !err && !request->raw;
	memcpy(ms->reply, ms->incoming, ms->incoming_len);
	ms->reply_len = ms->incoming_len;
	return err;
}

/* A command that switches something. The main status has to show @bits under @mask. */
struct megaset_switch {
	const char *command;
	u8 mask;
	u8 bits;
	bool off;
};

static int send_switch(struct rfid_reader *reader, const struct megaset_switch *request,
		       unsigned int think_ms)
{
	return transact(reader, rfid_serial(reader)->address, request->command,
			strlen(request->command), think_ms);
}

static int repeat_off(struct rfid_reader *reader, const struct megaset_switch *request)
{
	unsigned int think_ms = MEGASET_HASTY_OFF_MS;
	int tries, err;

	for (tries = 1;; tries++) {
		err = send_switch(reader, request, think_ms);
		if (!rfid_is_line_error(err) || tries == MEGASET_OFF_TRIES)
			return err;
		if (tries == MEGASET_HASTY_OFF_TRIES)
			think_ms = MEGASET_OFF_MS;
	}
}

static int switch_attempt(struct rfid_reader *reader, void *arg)
{
	const struct megaset_switch *request = arg;
	struct megaset *ms = reader->priv;
	u32 code;
	int err;

	/* "Off" cannot wait for GER. But the reply may be an older one, so it proves nothing. */
	if (request->off && !ms->in_step) {
		err = repeat_off(reader, request);
		if (err)
			return err;
	}

	err = get_in_step(reader);
	if (err)
		return err;
	err = send_switch(reader, request, request->off ? 2 * MEGASET_OFF_MS : MEGASET_THINK_MS);
	ms->in_step = !err;
	ms->switches++;
	if (err)
		return err;

	/* One flipped bit turns "off" into "on", so the status has to agree. */
	if (megaset_decode_status(ms->incoming, ms->incoming_len, &code) ||
	    (ms->incoming[MEGASET_HEAD] & request->mask) != request->bits)
		return -EBADMSG;
	ms->outputs = ms->incoming[MEGASET_HEAD];
	return 0;
}

int megaset_switch(struct rfid_reader *reader, const char *command, u8 mask, u8 bits,
		   unsigned int flags)
{
	struct megaset_switch request = {
		.command = command,
		.mask = mask,
		.bits = bits,
		.off = !bits && flags & RFID_REQUEST_OUTPUT,
	};

	if (rfid_serial(reader)->address == RFID_NO_ADDRESS)
		return -EDESTADDRREQ;
	return rfid_serial_request(reader, switch_attempt, &request, flags);
}

/* Gets a reply into &megaset.reply, from a reader that has understood the request. */
int megaset_exchange(struct rfid_reader *reader, const void *command, size_t len,
		     unsigned int flags)
{
	struct megaset_request request = { .command = command, .len = len };

	return rfid_serial_request(reader, attempt, &request, flags);
}

/* A command to the controller itself. */
int megaset_command(struct rfid_reader *reader, const void *command, size_t len)
{
	struct megaset *ms = reader->priv;
	int err = megaset_exchange(reader, command, len, 0);

	if (err)
		return err;
	return megaset_decode_status(ms->reply, ms->reply_len, &reader->error);
}

int megaset_raw(struct rfid_reader *reader, const u8 *command, size_t len, u8 *reply)
{
	struct megaset_request request = { .command = command, .len = len, .raw = true };
	struct megaset *ms = reader->priv;
	int err;

	if (len > MEGASET_MAX_COMMAND)
		return -EMSGSIZE;
	err = rfid_serial_request(reader, attempt, &request, RFID_REQUEST_ONCE);
	if (err)
		return err;

	len = ms->reply_len - MEGASET_HEAD - 1;
	memcpy(reply, megaset_payload(ms), len);
	return len;
}

/*
 * Switches the reader's own continuous mode. A report could be taken for a reply
 * that carries data, so the mode is off while there are such replies.
 */
int megaset_run_continuous(struct rfid_reader *reader, bool on)
{
	const u8 command[] = {
		'C', 'O', 'N', '0' + on,
		'0' + (on && reader->values[RFID_CTRL_CONTINUOUS_BUZZER]),
		'0' + (on && reader->values[RFID_CTRL_CONTINUOUS_RELAY]),
	};
	struct megaset *ms = reader->priv;
	int err;

	err = megaset_command(reader, command, sizeof(command));
	rfid_serial_lock(reader);
	if (err) {
		rfid_schedule_setup(reader);
	} else {
		ms->continuous = on;
		reader->pushes = on;
	}
	rfid_serial_unlock(reader);
	return err;
}

int megaset_pause(struct rfid_reader *reader)
{
	struct megaset *ms = reader->priv;

	return ms->continuous ? megaset_run_continuous(reader, false) : 0;
}

void megaset_resume(struct rfid_reader *reader)
{
	struct megaset *ms = reader->priv;

	if (!ms->continuous && reader->values[RFID_CTRL_CONTINUOUS] && !rfid_serial(reader)->on_bus)
		megaset_run_continuous(reader, true);
}

void megaset_init(struct rfid_reader *reader)
{
	struct megaset *ms = reader->priv;

	ms->reader = reader;
	ms->link.received = megaset_received;
	ms->old_address = rfid_serial(reader)->address;
}
