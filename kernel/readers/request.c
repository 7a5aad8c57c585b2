// SPDX-License-Identifier: GPL-2.0-only
/* What every exchange with a reader has in common: the turn, retries and counters. */
#include <linux/ctype.h>
#include <linux/sched/signal.h>

#include "driver.h"

/* More than any driver's patience, so that silence within one request loses the reader. */
#define RFID_LINE_TRIES		5

/* A line that has carried nothing but garbage for this long is as good as cut. */
#define RFID_GARBLED_NS		(2 * NSEC_PER_SEC)

static void account(struct rfid_reader *reader, int err)
{
	u64 now = ktime_get_ns();

	if (err != -ETIMEDOUT && err != -EBADMSG) {
		reader->timeouts = 0;
		reader->last_answer = now;
		return;
	}
	if (reader->probing)
		return;

	if (err == -ETIMEDOUT) {
		reader->values[RFID_CTRL_LINE_TIMEOUTS]++;
		if (++reader->timeouts >= reader->driver->patience)
			reader->lost = err;
	} else {
		reader->values[RFID_CTRL_LINE_ERRORS]++;
	}
}

/**
 * rfid_request() - one exchange, tried again while the line spoils it
 * @reader: the reader
 * @attempt: sends and waits, with the port's lock held. It returns -ETIMEDOUT for
 *	silence, and -EBADMSG for anything else that is not an answer.
 * @arg: for @attempt
 * @once: for what must not be repeated before the tag has been checked
 *
 * Return: what the last attempt returned, or why the reader is lost.
 */
int rfid_request(struct rfid_reader *reader, rfid_attempt_t attempt, void *arg, bool once)
{
	unsigned int tries = 0;
	u64 start = 0;
	bool again;
	int err;

	do {
		err = rfid_port_claim(reader->port, &reader->listener);
		if (err)
			return err;

		start = start ?: ktime_get_ns();
		err = reader->lost;
		if (!err) {
			reader->values[RFID_CTRL_LINE_RETRIES] += tries > 0;
			err = attempt(reader, arg);
			account(reader, err);
		}

		again = (err == -ETIMEDOUT || err == -EBADMSG) && !once && !reader->probing &&
			!reader->lost;
		if (again && (++tries == RFID_LINE_TRIES ||
			      ktime_get_ns() - start > RFID_GARBLED_NS)) {
			again = false;
			if (ktime_get_ns() - reader->last_answer > RFID_GARBLED_NS)
				reader->lost = err;
		}
		rfid_port_release(reader->port);
	} while (again);

	return err;
}

/* Should a long operation stop here? */
int rfid_interrupted(struct rfid_reader *reader)
{
	if (READ_ONCE(reader->gone) || READ_ONCE(reader->port->gone))
		return -ENODEV;
	return signal_pending(current) ? -EINTR : 0;
}

/* Sleeps, and leaves the line to others. A signal or removal ends it early. */
int rfid_pause(struct rfid_reader *reader, unsigned int ms)
{
	int err = wait_event_interruptible_hrtimeout(reader->port->wait, rfid_interrupted(reader),
						     ms_to_ktime(ms));

	return err == -ETIME ? 0 : rfid_interrupted(reader) ?: -EINTR;
}

/* The time when @bytes have crossed the line, and the reader has had @ms to think. */
u64 rfid_deadline(struct rfid_reader *reader, size_t bytes, unsigned int ms)
{
	return ktime_get_ns() + (u64)bytes * reader->port->byte_ns + (u64)ms * NSEC_PER_MSEC;
}

/* Traces and counts what a link has received. @what may be NULL. */
void rfid_heard(struct rfid_reader *reader, enum link_unit unit, const u8 *buf, size_t len,
		const char *what)
{
	static const char * const names[] = {
		[LINK_REPLY]	= "reply",
		[LINK_REPORT]	= "report",
		[LINK_TEXT]	= "text",
		[LINK_ECHO]	= "echo",
		[LINK_CONTROL]	= "control",
		[LINK_DAMAGED]	= "damaged",
		[LINK_JUNK]	= "junk",
	};

	if (unit == LINK_JUNK || unit == LINK_DAMAGED)
		reader->values[RFID_CTRL_LINE_JUNK] += len;
	rfid_port_trace_rx(reader->port, buf, len, what ?: names[unit]);
}

/* Stores a reader's text in a string of &rfid_reader.info, safe for logs and terminals. */
void rfid_set_text(struct rfid_reader *reader, char *field, const char *text, size_t len)
{
	size_t i;

	len = strnlen(text, min_t(size_t, len, RFID_MAX_NAME - 1));
	mutex_lock(&reader->port->lock);
	memset(field, 0, RFID_MAX_NAME);
	for (i = 0; i < len; i++)
		field[i] = isascii(text[i]) && isprint(text[i]) ? text[i] : '?';
	mutex_unlock(&reader->port->lock);
}
