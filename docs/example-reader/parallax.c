// SPDX-License-Identifier: GPL-2.0-only
/*
 * An example of a family in a module of its own: the Parallax 28140 reader. While a tag
 * is near, it keeps sending LF, the ten hex digits of the ID, and CR.
 */
#include <linux/kernel.h>
#include <linux/rfid_serial.h>
#include <linux/rfid_tags.h>

#define PARALLAX_FRAME	(2 * EM4100_UID_LEN + 2)

struct parallax {
	u8 frame[PARALLAX_FRAME];
	size_t len;
};

static void parallax_end_frame(struct rfid_reader *reader)
{
	struct parallax *px = reader->priv;
	u8 uid[EM4100_UID_LEN];
	const struct rfid_sighting sighting = {
		.type = RFID_TAG_EM4100,
		.uid = uid,
		.uid_len = sizeof(uid),
		.time = rfid_serial_rx_time(reader),
		/* There is no checksum, so by default the core waits for a second frame. */
		.weak = reader->values[RFID_CTRL_SIGHTINGS] > 1,
	};
	bool good = px->len == PARALLAX_FRAME && px->frame[0] == '\n' &&
		    px->frame[PARALLAX_FRAME - 1] == '\r' &&
		    !hex2bin(uid, px->frame + 1, sizeof(uid));

	rfid_serial_received(reader, good ? RFID_FRAME_REPORT : RFID_FRAME_JUNK, px->frame, px->len,
			     NULL);
	px->len = 0;
	if (good)
		rfid_report_tag(reader, &sighting);
}

static void parallax_receive(struct rfid_reader *reader, const u8 *buf, size_t len,
			     enum rfid_rx_flag flag)
{
	struct parallax *px = reader->priv;

	for (; len--; buf++) {
		if (*buf == '\n' && px->len)
			parallax_end_frame(reader);
		px->frame[px->len++] = flag == RFID_RX_GOOD ? *buf : 0;
		if (px->len == PARALLAX_FRAME)
			parallax_end_frame(reader);
	}
}

static int parallax_setup(struct rfid_reader *reader)
{
	reader->pushes = true;
	reader->info.tag_types = BIT(RFID_TAG_EM4100);
	return 0;
}

static const struct rfid_control parallax_controls[] = {
	{ RFID_INT(SIGHTINGS, "sightings", 1, 2), .initial = 2 },
	{ }
};

static const struct rfid_tag_kind * const parallax_kinds[] = { &rfid_em4100, NULL };
static const u32 parallax_speeds[] = { 2400, 0 };

static const struct rfid_serial_driver parallax_driver = {
	.core = {
		.name		= "parallax",
		.flags		= RFID_DRIVER_PASSIVE,
		.priv_size	= sizeof(struct parallax),
		.controls	= parallax_controls,
		.kinds		= parallax_kinds,
		.setup		= parallax_setup,
	},
	.speeds		= parallax_speeds,
	.likely_speeds	= 1,
	.receive	= parallax_receive,
};

static const struct of_device_id parallax_compatibles[] = {
	{ .compatible = "parallax,28140", .data = &parallax_driver },
	{ }
};
MODULE_DEVICE_TABLE(of, parallax_compatibles);

static struct rfid_serial_family parallax_family = {
	.owner		= THIS_MODULE,
	.name		= KBUILD_MODNAME,
	.compatibles	= parallax_compatibles,
};
module_rfid_serial_family(parallax_family);

MODULE_DESCRIPTION("Parallax 28140 RFID reader");
MODULE_LICENSE("GPL");
