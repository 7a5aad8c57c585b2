// SPDX-License-Identifier: GPL-2.0-only
/* Exchanges with the easyident readers, and the commands that both have. */
#include <linux/ctype.h>
#include <linux/random.h>

#include "easyident.h"

/* The manuals give no times. A 125 kHz write takes about 100 ms. */
#define EASYIDENT_THINK_MS	400
#define EASYIDENT_PROBE_MS	150
/* A short reply, and a report that gets in its way. */
#define EASYIDENT_REPLY_LEN	64
/* A raw command may dump a whole tag, word by word. */
#define EASYIDENT_RAW_MS	2500
#define EASYIDENT_RAW_LEN	1024

/* For one short beep and its pause, during which the reader may not answer. */
#define EASYIDENT_BEEP_MS	200

#define EASYIDENT_NAK_TRIES	3
/* A command that the line has damaged gets the same nak as one that the reader lacks. */
#define EASYIDENT_BAD_COMMAND	6
#define EASYIDENT_BAD_TRIES	10

/* Only the LF manual names rates. The HF reader is taken to have the same. */
const u32 easyident_speeds[] = { 9600, 19200, 38400, 57600, 115200, 4800, 2400, 1200, 0 };

static void take_reply(struct easyident *ei, const u8 *buf, size_t len,
		       const struct easyident_message *msg)
{
	memcpy(ei->line, buf, len);
	ei->line_len = len;
	ei->args.p = ei->line + (msg->args.p - (const char *)buf);
	ei->args.len = msg->args.len;
	ei->result = msg->kind == EASYIDENT_ACK ? 0 : -EIO;
}

static void easyident_received(struct easyident_link *link, enum rfid_frame_kind kind,
			       const u8 *buf, size_t len, const struct easyident_message *msg)
{
	struct easyident *ei = container_of(link, struct easyident, link);
	struct easyident_text line = { .p = buf, .len = len };
	struct rfid_reader *reader = ei->reader;
	bool secret = rfid_serial(reader)->secret;

	rfid_serial(reader)->secret = secret && kind != RFID_FRAME_REPORT;
	rfid_serial_received(reader, kind, buf, len, NULL);
	rfid_serial(reader)->secret = secret;

	if (kind == RFID_FRAME_REPORT) {
		if (ei->report)
			ei->report(reader, msg);
		return;
	}
	if (!ei->request || ei->result != -EINPROGRESS)
		return;

	ei->heard = true;
	if (kind == RFID_FRAME_TEXT && ei->request->text)
		ei->request->text(line, ei->request->context);
	else if (kind == RFID_FRAME_REPLY && msg->counter == ei->counter)
		take_reply(ei, buf, len, msg);
	else if (kind == RFID_FRAME_DAMAGED &&
		 (easyident_starts(line, "ack") || easyident_starts(line, "nak")))
		ei->result = -EBADMSG;
	if (ei->result != -EINPROGRESS)
		rfid_serial_wake(reader);
}

void easyident_receive(struct rfid_reader *reader, const u8 *buf, size_t len,
		       enum rfid_rx_flag flag)
{
	struct easyident *ei = reader->priv;

	/* No message can hold a NUL, so that spoils whichever one the byte was in. */
	for (; len--; buf++)
		easyident_input(&ei->link, flag == RFID_RX_GOOD ? *buf : 0);
}

static int attempt(struct rfid_reader *reader, void *arg)
{
	const struct easyident_request *request = arg;
	bool probing = rfid_serial(reader)->probing;
	unsigned int think_ms = probing ? EASYIDENT_PROBE_MS : EASYIDENT_THINK_MS;
	struct easyident *ei = reader->priv;
	char line[EASYIDENT_MAX_REQUEST];
	char what[12];
	u64 deadline;
	int len, err = 0;

	/*
	 * Each digit costs line time both ways. Replies keep their order, so once one has
	 * matched, no older one can come, and the count can start again.
	 */
	if (++ei->counter > 9 && (!ei->result || ei->result == -EIO))
		ei->counter = 0;
	len = easyident_encode(line, request->command, ei->counter,
			       !!(request->flags & EASYIDENT_BAD_SUM));
	if (len < 0)
		return len;
	strscpy(what, line, min(sizeof(what), strcspn(line, ",") + 1));

	/* After a mishap the reader may hold half a line, which this ends. */
	if (ei->result && ei->result != -EIO)
		rfid_serial_write(reader, "\r", 1, "flush");

	ei->request = request;
	ei->result = -EINPROGRESS;
	ei->heard = false;
	rfid_serial(reader)->secret |= !!(request->flags & EASYIDENT_SECRET);
	deadline = rfid_serial_deadline(reader, len + EASYIDENT_REPLY_LEN + request->reply_len,
					think_ms + request->busy_ms);
	rfid_serial_write(reader, line, len, what);
	memzero_explicit(line, sizeof(line));

	while (ei->result == -EINPROGRESS && !err)
		err = rfid_serial_wait(reader, deadline);
	if (ei->result == -EINPROGRESS)
		easyident_silence(&ei->link);
	ei->request = NULL;

	if (ei->result == -EINPROGRESS)
		return err == -ETIMEDOUT && ei->heard ? -EBADMSG : err;
	/* Replies keep their order, so none to a secret request can still come. */
	if (ei->result != -EBADMSG)
		rfid_serial(reader)->secret = false;
	if (ei->result == -EIO && easyident_decode_number(ei->args, 10, &reader->error))
		reader->error = 0;
	return ei->result;
}

/* Returns 0 for an ack, -EIO for a nak, or why there was neither. */
int easyident_exchange(struct rfid_reader *reader, const struct easyident_request *request)
{
	bool bad, once = request->flags & EASYIDENT_ONCE;
	int tries = 0, err;

	do {
		err = rfid_serial_request(reader, attempt, (void *)request,
					  once ? RFID_REQUEST_ONCE : 0);
		if (err != -EIO || once || (request->flags & EASYIDENT_TAG))
			return err;
		bad = reader->error == EASYIDENT_BAD_COMMAND;
	} while (++tries < (bad ? EASYIDENT_BAD_TRIES : EASYIDENT_NAK_TRIES));

	return bad ? -EOPNOTSUPP : err;
}

int easyident_command(struct rfid_reader *reader, unsigned int flags, const char *fmt, ...)
{
	char command[EASYIDENT_MAX_COMMAND + 1];
	struct easyident_request request = { .command = command, .flags = flags };
	va_list args;
	int err;

	va_start(args, fmt);
	vsnprintf(command, sizeof(command), fmt, args);
	va_end(args);
	err = easyident_exchange(reader, &request);
	memzero_explicit(command, sizeof(command));
	return err;
}

/* Reads one word, as it is printed. */
int easyident_read_word(struct rfid_reader *reader, unsigned int flags, u32 word, u8 *buf)
{
	int err = easyident_command(reader, flags | EASYIDENT_ONCE, "rd,%u", word);

	if (err)
		return err;
	if (easyident_count_fields(easyident_args(reader)) != 1)
		return -EBADMSG;
	return easyident_decode_words(easyident_args(reader), 0, buf, 1);
}

/*
 * For a command that the driver can do without: a nak is no error. It is logged
 * the first time, for each @feature.
 */
int easyident_optional(struct rfid_reader *reader, enum easyident_feature feature, int err)
{
	struct easyident *ei = reader->priv;

	if (!easyident_refused(err))
		return err;
	if (!easyident_lacks(reader, feature))
		dev_info(reader->dev, "refuses \"%s\" with nak %u; working around it\n",
			 reader->command, reader->error);
	ei->lacks |= BIT(feature);
	return 0;
}

/* Only the LF reader has "get". The line may damage it, so a nak has to come twice. */
static bool is_lf(struct rfid_reader *reader)
{
	return !easyident_command(reader, EASYIDENT_ONCE, "get,cc") ||
	       !easyident_command(reader, EASYIDENT_ONCE, "get,cc");
}

/* "id" has three fields on the HF reader. The LF manual shows two, and may be out of date. */
int easyident_probe(struct rfid_reader *reader, bool hf)
{
	int err = easyident_command(reader, 0, "id");

	if (err == -EBADMSG)
		err = easyident_command(reader, 0, "id");
	if (err || rfid_serial(reader)->named)
		return err;
	if (easyident_count_fields(easyident_args(reader)) <= 2 || is_lf(reader))
		return hf ? -ENXIO : 0;
	return hf ? 0 : -ENXIO;
}

int easyident_identify(struct rfid_reader *reader)
{
	struct easyident_text args, hardware = { "" }, firmware = { "" };
	int err;

	err = easyident_command(reader, 0, "id");
	if (err)
		return err;
	args = easyident_args(reader);
	easyident_next_field(&args, &hardware);
	easyident_next_field(&args, &firmware);
	/* There is a version 010C, so they are hex. Any other form is newer than the manual. */
	if (easyident_decode_number(firmware, 16, &reader->version))
		reader->version = U16_MAX;

	rfid_set_text(reader, reader->info.hardware, hardware.p, hardware.len);
	rfid_set_text(reader, reader->info.firmware, firmware.p, firmware.len);
	return 0;
}

struct raw_reply {
	u8 *buf;
	size_t len;
};

static void raw_append(struct easyident_text line, void *context)
{
	struct raw_reply *reply = context;

	if (reply->len && reply->len < RFID_MAX_RAW_REPLY)
		reply->buf[reply->len++] = '\n';
	line.len = min(line.len, RFID_MAX_RAW_REPLY - reply->len);
	memcpy(reply->buf + reply->len, line.p, line.len);
	reply->len += line.len;
}

int easyident_raw(struct rfid_reader *reader, const u8 *buf, size_t len, u8 *room)
{
	static const char * const secrets[] = { "li", "wp", "wr", "rd", "du" };
	char command[EASYIDENT_MAX_COMMAND + 1] = {};
	struct raw_reply reply = { .buf = room };
	struct easyident_request request = {
		.command = command,
		.flags = EASYIDENT_ONCE,
		.reply_len = EASYIDENT_RAW_LEN,
		.busy_ms = EASYIDENT_RAW_MS,
		.text = raw_append,
		.context = &reply,
	};
	struct easyident *ei = reader->priv;
	size_t i;
	int err;

	if (len > EASYIDENT_MAX_COMMAND)
		return -EMSGSIZE;
	for (i = 0; i < len; i++)
		if (!isascii(buf[i]) || !isgraph(buf[i]) || buf[i] == '#')
			return -EINVAL;
	memcpy(command, buf, len);
	for (i = 0; i < ARRAY_SIZE(secrets); i++)
		if (!strncasecmp(command, secrets[i], 2))
			request.flags |= EASYIDENT_SECRET;

	err = easyident_exchange(reader, &request);
	memzero_explicit(command, sizeof(command));
	if (!err || err == -EIO)
		raw_append((struct easyident_text){ ei->line, ei->line_len }, &reply);
	/* Whether the HF reader's dump ends in an ack is not known. */
	else if (err != -EBADMSG || ei->result != -EINPROGRESS || !reply.len)
		return err;
	return reply.len;
}

/* The reader takes 1 to 3 as a count, and more as milliseconds. */
int easyident_beep(struct rfid_reader *reader, const struct rfid_beep *beep)
{
	u32 arg = beep->count ? beep->count : max(beep->duration_ms, RFID_MAX_BEEPS + 1U);
	char command[16];
	struct easyident_request request = {
		.command = command,
		.busy_ms = beep->count * EASYIDENT_BEEP_MS + arg,
	};

	snprintf(command, sizeof(command), "beep,%u", arg);
	return easyident_exchange(reader, &request);
}

int easyident_set_rf(struct rfid_reader *reader, const struct rfid_control *control)
{
	return easyident_command(reader, 0, "rf,%u", reader->values[RFID_CTRL_RF]);
}

/* For a set-up. The field of a reader that cannot switch it is on. */
int easyident_restore_rf(struct rfid_reader *reader)
{
	int err = easyident_set_rf(reader, NULL);

	if (!reader->values[RFID_CTRL_RF])
		return err;
	return easyident_optional(reader, EASYIDENT_SETTING, err);
}

int easyident_set_signal(struct rfid_reader *reader, const struct rfid_control *control)
{
	return easyident_command(reader, 0, "signal,%u",
				 reader->values[RFID_CTRL_ARRIVAL_BEEP]);
}

void easyident_init(struct rfid_reader *reader)
{
	struct easyident *ei = reader->priv;

	ei->reader = reader;
	ei->link.received = easyident_received;
	/* Not the counter of a reply that is still on its way to an earlier owner. */
	ei->counter = 10 + get_random_u8();
	ei->result = -ETIMEDOUT;
}
