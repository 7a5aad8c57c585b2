// SPDX-License-Identifier: GPL-2.0-only
/* Exchanges with a FEIG reader. */
#include "feig.h"

/* No times are known for the commands that need no tag. */
#define FEIG_THINK_MS		200
#define FEIG_PROBE_MS		80
/* A scan has 255 addresses to try, and takes a late reply from any. */
#define FEIG_SCAN_MS		30
/* The reader wants this much silence after its reply. */
#define FEIG_GAP_NS		(5 * NSEC_PER_MSEC)
/* A reply comes in one piece, but for what a USB adapter holds back. */
#define FEIG_PAUSE_MS		100
#define FEIG_SHORTEST_REPLY	6
/* Until the configuration has been read. */
#define FEIG_TAG_MS		1000

static void feig_received(struct feig_link *link, enum rfid_frame_kind kind, const u8 *buf,
			  size_t len, const struct feig_reply *reply)
{
	struct feig *feig = container_of(link, struct feig, link);
	struct rfid_reader *reader = feig->reader;

	rfid_serial_received(reader, kind, buf, len, NULL);
	if (!reply)
		return;
	feig->result = feig->request->take(reader, reply, feig->request->context);
	rfid_serial_wake(reader);
}

/* The CRC notices a damaged byte, so its flag is not needed. */
void feig_receive(struct rfid_reader *reader, const u8 *buf, size_t len, enum rfid_rx_flag flag)
{
	struct feig *feig = reader->priv;

	feig_input(&feig->link, buf, len);
}

/* Waits until @deadline for the reply to begin, and then for as long as its bytes keep coming. */
static int wait_for_reply(struct rfid_reader *reader, u64 deadline)
{
	u64 limit = deadline + (u64)FEIG_MAX_REPLY * rfid_serial_byte_ns(reader);
	struct feig_link *link = &((struct feig *)reader->priv)->link;
	size_t had = 0;
	int err = 0;

	while (link->result == -EINPROGRESS && !err) {
		err = rfid_serial_wait(reader, min(deadline, ktime_get_ns() +
						   FEIG_PAUSE_MS * NSEC_PER_MSEC));
		if (link->len != had && link->len >= FEIG_SHORTEST_REPLY)
			deadline = min(limit, rfid_serial_deadline(reader, 0, FEIG_PAUSE_MS));
		if (err == -ETIMEDOUT && ktime_get_ns() < deadline)
			err = 0;
		had = link->len;
	}
	feig_silence(link);
	return err == -ENODEV ? err : link->result;
}

static int transact(struct rfid_reader *reader, const struct feig_request *request,
		    unsigned int think_ms)
{
	const struct rfid_serial *serial = rfid_serial(reader);
	u8 address = serial->on_bus ? serial->address : FEIG_ANY_ADDRESS;
	struct feig *feig = reader->priv;
	u64 quiet = rfid_serial_rx_time(reader) + FEIG_GAP_NS;
	u8 frame[FEIG_MAX_REQUEST];
	char what[6];
	size_t len;
	int err;

	snprintf(what, sizeof(what), "%*phC", request->command[0] == FEIG_TAG ? 2 : 1,
		 request->command);
	len = feig_encode(frame, feig->advanced, address, request->command, request->len);
	while (!rfid_serial_wait(reader, quiet))
		;

	feig->request = request;
	feig_expect(&feig->link, frame, len, serial->scanning);
	rfid_serial_write(reader, frame, len, what);
	err = wait_for_reply(reader, rfid_serial_deadline(reader, len + FEIG_SHORTEST_REPLY,
							  think_ms));
	feig->in_step = !err;
	return err ? err : feig->result;
}

static int take_address(struct rfid_reader *reader, const struct feig_reply *reply, void *unused)
{
	rfid_serial(reader)->address = reply->address;
	return 0;
}

/*
 * Replies have no counter, so a late one could pass for the next. The reply to the
 * version command is like no other, and once it has come, nothing older can.
 */
static int get_in_step(struct rfid_reader *reader, void *unused)
{
	static const u8 command = FEIG_VERSION;
	static const struct feig_request request = {
		.command = &command, .len = 1, .take = take_address,
	};
	const struct rfid_serial *serial = rfid_serial(reader);
	unsigned int think_ms = FEIG_THINK_MS;

	if (serial->probing)
		think_ms = serial->scanning ? FEIG_SCAN_MS : FEIG_PROBE_MS;
	return transact(reader, &request, think_ms);
}

/* Older readers take only the standard form of a request, and newer ones only the advanced. */
int feig_probe(struct rfid_reader *reader)
{
	struct feig *feig = reader->priv;
	int tries, err = -ETIMEDOUT;

	for (tries = 0; tries < 2 && rfid_is_transient(err); tries++) {
		err = rfid_serial_request(reader, get_in_step, NULL, 0);
		if (err)
			feig->advanced = !feig->advanced;
	}
	return err;
}

static int attempt(struct rfid_reader *reader, void *arg)
{
	const struct feig_request *request = arg;
	u8 command = request->command[0];
	struct feig *feig = reader->priv;
	unsigned int think_ms = FEIG_THINK_MS;
	int err;

	/* The replies to these say only that they were heard, and an "off" cannot wait. */
	if (command == FEIG_SET_OUTPUT || command == FEIG_SET_OUTPUTS) {
		bool in_step = feig->in_step;

		err = transact(reader, request, think_ms);
		feig->in_step &= in_step;
		return err;
	}

	if (!feig->in_step) {
		feig->check_due = 0;
		err = get_in_step(reader, NULL);
		if (err)
			return err;
	}
	if (command == FEIG_TAG)
		think_ms += feig->tag_ms;
	return transact(reader, request, think_ms);
}

int feig_exchange(struct rfid_reader *reader, const struct feig_request *request,
		  unsigned int flags)
{
	return rfid_serial_request(reader, attempt, (void *)request, flags);
}

static int take_answer(struct rfid_reader *reader, const struct feig_reply *reply, void *unused)
{
	struct feig *feig = reader->priv;

	feig->status = reply->status;
	feig->answer_len = min(reply->len, sizeof(feig->answer));
	memcpy(feig->answer, reply->data, feig->answer_len);
	if (reply->status == FEIG_SCAN_MODE)
		rfid_schedule_setup(reader);
	return feig_decode_status(reply, &reader->error);
}

/* Leaves the reply in &feig.answer, and returns what its status means. */
int feig_command(struct rfid_reader *reader, const u8 *command, size_t len, unsigned int flags)
{
	const struct feig_request request = { .command = command, .len = len, .take = take_answer };

	return feig_exchange(reader, &request, flags);
}

static int take_raw(struct rfid_reader *reader, const struct feig_reply *reply, void *context)
{
	u8 *buf = context;

	buf[0] = reply->status;
	memcpy(buf + 1, reply->data, reply->len);
	return 1 + reply->len;
}

/* The request is a command and its data; the reply is the status and its data. */
int feig_raw(struct rfid_reader *reader, const u8 *command, size_t len, u8 *reply)
{
	const struct feig_request request = {
		.command = command, .len = len, .take = take_raw, .context = reply,
	};
	struct feig *feig = reader->priv;

	if (len > FEIG_MAX_COMMAND)
		return -EMSGSIZE;
	if (command[0] == FEIG_FLASH_LOADER)
		return -EOPNOTSUPP;
	if (command[0] == FEIG_TAG && len < 2)
		return -EINVAL;
	if (command[0] == FEIG_SET_OUTPUT)
		WRITE_ONCE(feig->relay_known, false);
	return feig_exchange(reader, &request, RFID_REQUEST_ONCE);
}

void feig_init(struct rfid_reader *reader)
{
	struct feig *feig = reader->priv;

	feig->reader = reader;
	feig->link.received = feig_received;
	feig->tag_ms = FEIG_TAG_MS;
}
