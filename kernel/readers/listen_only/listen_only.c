// SPDX-License-Identifier: GPL-2.0-only
/*
 * The listen-only 125 kHz modules: RDM6300, RDM630, ID-12LA and Gwiot 7941E. They take
 * no commands, so nothing is ever sent, and nothing shows whether they are there.
 */
#include <linux/rfid_serial.h>
#include <linux/rfid_tags.h>

#include "frame.h"

/* The bytes that have come since the last frame, as far as they can still become one. */
struct listen_only {
	u8 buf[2 * LISTEN_MAX_FRAME];
	size_t len;
};

typedef bool (*decode_t)(const u8 *buf, size_t len, struct listen_frame *frame);

static bool decode_any(const u8 *buf, size_t len, struct listen_frame *frame)
{
	return listen_decode_gwiot(buf, len, frame) || listen_decode_ascii(buf, len, frame);
}

/* Traces and counts the oldest @len bytes as @kind, and drops them. */
static void consume(struct rfid_reader *reader, enum rfid_frame_kind kind, size_t len)
{
	struct listen_only *lo = reader->priv;

	if (!len)
		return;
	rfid_serial_received(reader, kind, lo->buf, len, NULL);
	lo->len -= len;
	memmove(lo->buf, lo->buf + len, lo->len);
}

/* With no tag near, some modules send frames whose checksum is right, but never twice. */
static void report(struct rfid_reader *reader, const struct listen_frame *frame)
{
	bool repeats = reader->values[RFID_CTRL_SIGHTINGS] > 1;
	const struct rfid_sighting sighting = {
		.type = frame->type,
		.uid = frame->uid.bytes,
		.uid_len = frame->uid.len,
		.time = rfid_serial_rx_time(reader),
		.weak = repeats,
		.once = !repeats,
	};

	if (sighting.type)
		rfid_report_tag(reader, &sighting);
}

static void receive(struct rfid_reader *reader, const u8 *buf, size_t len, enum rfid_rx_flag flag,
		    decode_t decode)
{
	struct listen_only *lo = reader->priv;
	struct listen_frame frame;

	while (len--) {
		if (lo->len == sizeof(lo->buf))
			consume(reader, RFID_FRAME_JUNK, LISTEN_MAX_FRAME);
		lo->buf[lo->len++] = *buf++;

		if (flag != RFID_RX_GOOD) {
			consume(reader, RFID_FRAME_DAMAGED, lo->len);
		} else if (decode(lo->buf, lo->len, &frame)) {
			consume(reader, RFID_FRAME_JUNK, lo->len - frame.len);
			consume(reader, RFID_FRAME_REPORT, frame.len);
			report(reader, &frame);
		}
	}
}

static void receive_ascii(struct rfid_reader *reader, const u8 *buf, size_t len,
			  enum rfid_rx_flag flag)
{
	receive(reader, buf, len, flag, listen_decode_ascii);
}

static void receive_any(struct rfid_reader *reader, const u8 *buf, size_t len,
			enum rfid_rx_flag flag)
{
	receive(reader, buf, len, flag, decode_any);
}

/* Returns the number of frames among the bytes, and leaves the last in @last. */
static unsigned int count_frames(const u8 *buf, size_t len, decode_t decode,
				 struct listen_frame *last)
{
	struct listen_frame frame;
	unsigned int count = 0;
	size_t end;

	for (end = 1; end <= len; end++) {
		if (decode(buf, end, &frame)) {
			*last = frame;
			count++;
		}
	}
	return count;
}

/* Its frame is that of the RDM630. Only that it repeats tells them apart. */
static bool recognize_rdm6300(const u8 *buf, size_t len)
{
	struct listen_frame frame;

	return count_frames(buf, len, listen_decode_ascii, &frame) > 1 &&
	       frame.len != LISTEN_LONG_FRAME;
}

static bool recognize_rdm630(const u8 *buf, size_t len)
{
	struct listen_frame frame;

	return count_frames(buf, len, listen_decode_ascii, &frame) &&
	       frame.len != LISTEN_LONG_FRAME;
}

static bool recognize_id12la(const u8 *buf, size_t len)
{
	struct listen_frame frame;

	return count_frames(buf, len, listen_decode_ascii, &frame);
}

static bool recognize_gwiot(const u8 *buf, size_t len)
{
	struct listen_frame frame;

	return count_frames(buf, len, listen_decode_gwiot, &frame);
}

static void listen_init(struct rfid_reader *reader)
{
	reader->pushes = true;
}

static int listen_setup(struct rfid_reader *reader)
{
	reader->info.tag_types = BIT(RFID_TAG_EM4100);
	return 0;
}

static const struct rfid_control repeating[] = {
	{ RFID_INT(SIGHTINGS, "sightings", 1, 2), .initial = 2 },
	{ }
};

static const struct rfid_control reporting_once[] = {
	{ RFID_INT(SIGHTINGS, "sightings", 1, 2), .initial = 1 },
	{ }
};

static const struct rfid_tag_kind * const kinds[] = { &rfid_em4100, NULL };
static const u32 speeds[] = { 9600, 0 };

#define PROTOCOL(_name, _controls, _receive, _recognize) {	\
	.core = {						\
		.name		= _name,			\
		.flags		= RFID_DRIVER_PASSIVE,		\
		.priv_size	= sizeof(struct listen_only),	\
		.controls	= _controls,			\
		.kinds		= kinds,			\
		.init		= listen_init,			\
		.setup		= listen_setup,			\
	},							\
	.speeds		= speeds,				\
	.likely_speeds	= 1,					\
	.receive	= _receive,				\
	.recognize	= _recognize,				\
}

static const struct rfid_serial_driver rdm6300 =
	PROTOCOL("rdm6300", repeating, receive_ascii, recognize_rdm6300);
static const struct rfid_serial_driver rdm630 =
	PROTOCOL("rdm630", reporting_once, receive_ascii, recognize_rdm630);
static const struct rfid_serial_driver id12la =
	PROTOCOL("id-12la", reporting_once, receive_ascii, recognize_id12la);
static const struct rfid_serial_driver gwiot =
	PROTOCOL("gwiot-7941e", reporting_once, receive_any, recognize_gwiot);

/* The first that recognizes some bytes is the one suggested. */
RFID_BUILTIN_FAMILY(listen_only,
		    { .compatible = "rdm,rdm6300", .data = &rdm6300 },
		    { .compatible = "rdm,rdm630", .data = &rdm630 },
		    { .compatible = "id-innovations,id-12la", .data = &id12la },
		    { .compatible = "gwiot,7941e", .data = &gwiot });
