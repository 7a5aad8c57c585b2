// SPDX-License-Identifier: GPL-2.0-only
/* An exchange with a reader: the turn on the line, retries, counters and the trace. */
#include "station.h"

#define CREATE_TRACE_POINTS
#include "trace.h"

/* More than any driver's max_timeouts, so that silence within one request is noticed. */
#define RFID_LINE_TRIES		5

/* A line that has carried nothing but garbage for this long is as good as cut. */
#define RFID_GARBLED_NS		(2 * NSEC_PER_SEC)

static struct rfid_port *port_of(struct rfid_reader *reader)
{
	return to_station(reader)->port;
}

static u64 latency_ns(struct rfid_reader *reader)
{
	return (u64)READ_ONCE(reader->values[RFID_CTRL_LINE_LATENCY]) * NSEC_PER_MSEC;
}

static void account(struct rfid_reader *reader, int err)
{
	struct rfid_station *station = to_station(reader);

	if (!rfid_is_line_error(err)) {
		station->timeouts = 0;
		station->last_answer = ktime_get_ns();
		rfid_report_answer(reader);
		return;
	}
	if (station->serial.probing)
		return;
	if (err == -EBADMSG) {
		reader->values[RFID_CTRL_LINE_ERRORS]++;
		return;
	}

	reader->values[RFID_CTRL_LINE_TIMEOUTS]++;
	if (++station->timeouts >= to_serial_driver(reader)->max_timeouts)
		rfid_report_link_error(reader, err);
}

static int make_attempt(struct rfid_reader *reader, rfid_attempt_t attempt, void *arg, bool retry)
{
	int err;

	if (retry)
		reader->values[RFID_CTRL_LINE_RETRIES]++;
	err = attempt(reader, arg);
	account(reader, err);
	if (rfid_is_line_error(err))
		rfid_port_discard_stale(port_of(reader));
	return err;
}

/* After @tries attempts since @start, of which the last has ended in @err. */
static bool should_retry(struct rfid_reader *reader, int err, unsigned int tries, u64 start)
{
	struct rfid_station *station = to_station(reader);
	u64 limit = RFID_GARBLED_NS + RFID_LINE_TRIES * latency_ns(reader);
	u64 now = ktime_get_ns();

	if (!rfid_is_line_error(err) || station->serial.probing || reader->link_error)
		return false;
	if (tries < RFID_LINE_TRIES && now - start <= limit)
		return true;
	if (now - station->last_answer > limit)
		rfid_report_link_error(reader, err);
	return false;
}

/**
 * rfid_serial_request() - one exchange, tried again while the line spoils it
 * @reader: the reader
 * @attempt: sends and waits, with the line's lock held. It returns -ETIMEDOUT for
 *	silence, and -EBADMSG for anything else that is not an answer.
 * @arg: for @attempt
 * @flags: &enum rfid_request_flag
 *
 * Return: what the last attempt returned, or the reader's link error.
 */
int rfid_serial_request(struct rfid_reader *reader, rfid_attempt_t attempt, void *arg,
			unsigned int flags)
{
	bool output = flags & RFID_REQUEST_OUTPUT;
	unsigned int tries = 0;
	u64 start = 0;
	bool again;
	int err;

	do {
		int held_up = 0;

		if (IS_ENABLED(CONFIG_RFID_OUTPUTS) && !output && !rfid_serial(reader)->probing)
			held_up = rfid_outputs_flush(reader);
		err = rfid_station_claim(reader, output);
		if (err)
			return err;
		if (!tries)
			start = ktime_get_ns();

		/* An output is tried whatever is known about the link. */
		err = output ? 0 : READ_ONCE(reader->link_error);
		if (!err)
			err = held_up;
		if (!err)
			err = make_attempt(reader, attempt, arg, tries);
		again = !(flags & RFID_REQUEST_ONCE) && should_retry(reader, err, ++tries, start);
		rfid_port_release(port_of(reader));
	} while (again);

	return err;
}
EXPORT_SYMBOL_GPL(rfid_serial_request);

void rfid_serial_lock(struct rfid_reader *reader)
{
	mutex_lock(&port_of(reader)->lock);
}
EXPORT_SYMBOL_GPL(rfid_serial_lock);

void rfid_serial_unlock(struct rfid_reader *reader)
{
	mutex_unlock(&port_of(reader)->lock);
}
EXPORT_SYMBOL_GPL(rfid_serial_unlock);

static void trace(struct rfid_reader *reader, bool tx, const u8 *buf, size_t len, const char *what)
{
	struct rfid_station *station = to_station(reader);

	trace_rfid_traffic(station->port->name, station->number, tx, buf, len,
			   station->serial.secret, what);
}

/* Sends bytes without waiting. @what names them in traces; a single byte is no command. */
void rfid_serial_write(struct rfid_reader *reader, const u8 *buf, size_t len, const char *what)
{
	struct rfid_port *port = port_of(reader);

	if (len > 1)
		strscpy(reader->command, what, sizeof(reader->command));
	if (!rfid_port_has_room(port, len))
		return;
	trace(reader, true, buf, len, what);
	rfid_port_write(port, buf, len);
}
EXPORT_SYMBOL_GPL(rfid_serial_write);

/* Drops what has been written and not sent. Later writes are kept. */
void rfid_serial_discard(struct rfid_reader *reader)
{
	rfid_port_discard(port_of(reader));
}
EXPORT_SYMBOL_GPL(rfid_serial_discard);

/* The time that one character takes. */
u32 rfid_serial_byte_ns(struct rfid_reader *reader)
{
	return port_of(reader)->byte_ns;
}
EXPORT_SYMBOL_GPL(rfid_serial_byte_ns);

/* The time when @bytes have crossed the line, with its latency, and the reader has had @ms. */
u64 rfid_serial_deadline(struct rfid_reader *reader, size_t bytes, unsigned int ms)
{
	return ktime_get_ns() + (u64)bytes * port_of(reader)->byte_ns + (u64)ms * NSEC_PER_MSEC +
	       latency_ns(reader);
}
EXPORT_SYMBOL_GPL(rfid_serial_deadline);

/* Sleeps until rfid_serial_wake(). See rfid_port_wait(). */
int rfid_serial_wait(struct rfid_reader *reader, u64 deadline)
{
	return rfid_port_wait(port_of(reader), deadline);
}
EXPORT_SYMBOL_GPL(rfid_serial_wait);

/* Since when an output has been waiting for this exchange to end, or 0. */
u64 rfid_serial_output_waits(struct rfid_reader *reader)
{
	struct rfid_port *port = port_of(reader);

	return atomic_read(&port->outputs_waiting) ? port->output_since + latency_ns(reader) : 0;
}
EXPORT_SYMBOL_GPL(rfid_serial_output_waits);

void rfid_serial_wake(struct rfid_reader *reader)
{
	rfid_port_wake(port_of(reader));
}
EXPORT_SYMBOL_GPL(rfid_serial_wake);

/* Has the driver's expire() called at monotonic time @at, or never if that is 0. */
void rfid_serial_set_timer(struct rfid_reader *reader, u64 at)
{
	rfid_port_set_timer(port_of(reader), at);
}
EXPORT_SYMBOL_GPL(rfid_serial_set_timer);

/* When the latest bytes came in, for &rfid_sighting.time. */
u64 rfid_serial_rx_time(struct rfid_reader *reader)
{
	return port_of(reader)->rx_time;
}
EXPORT_SYMBOL_GPL(rfid_serial_rx_time);

/* Traces and counts what framing has made of received bytes. @what may be NULL. */
void rfid_serial_received(struct rfid_reader *reader, enum rfid_frame_kind kind, const u8 *buf,
			  size_t len, const char *what)
{
	static const char names[][8] = {
		[RFID_FRAME_REPLY]	= "reply",
		[RFID_FRAME_REPORT]	= "report",
		[RFID_FRAME_TEXT]	= "text",
		[RFID_FRAME_ECHO]	= "echo",
		[RFID_FRAME_CONTROL]	= "control",
		[RFID_FRAME_DAMAGED]	= "damaged",
		[RFID_FRAME_JUNK]	= "junk",
	};

	if (kind == RFID_FRAME_JUNK || kind == RFID_FRAME_DAMAGED)
		reader->values[RFID_CTRL_LINE_JUNK] += len;
	trace(reader, false, buf, len, what ? what : names[kind]);
}
EXPORT_SYMBOL_GPL(rfid_serial_received);
