// SPDX-License-Identifier: GPL-2.0-or-later
/* Reads, writes and fills that show their progress on a terminal. */
#include <sys/param.h>
#include <unistd.h>

#include "rfidctl.h"

/* A multiple of every block size, so that no cut splits a block. */
#define MIN_PART	32
#define PARTS		16
/* Each call has a cost of its own, so parts grow until they take this long. */
#define QUICK_PART_NS	(200 * NS_PER_MS)
#define BAR_WIDTH	30

static int call_once(struct cli *cli, enum rfid_segment_op op, uint32_t offset, uint8_t *data,
		     uint32_t length)
{
	if (interrupted()) {
		cli->call.done = 0;
		return -EINTR;
	}
	if (op == RFID_SEGMENT_READ)
		return rfid_read(cli->reader, &cli->call, offset, data, length);
	if (op == RFID_SEGMENT_WRITE)
		return rfid_write(cli->reader, &cli->call, offset, data, length);
	return rfid_fill(cli->reader, &cli->call, offset, *data, length);
}

/* Any other range goes to the driver whole, to be refused before a byte of it is written. */
static bool can_be_cut(const struct rfid_tag *tag, enum rfid_segment_op op, uint32_t offset,
		       uint32_t length)
{
	/* An RF300 fills a whole tag with one command. */
	if (op == RFID_SEGMENT_FILL && tag->type == RFID_TAG_RF300)
		return false;
	for (int i = 0; i < tag->num_areas; i++) {
		const struct rfid_area *area = &tag->areas[i];

		if ((area->flags & RFID_AREA_USER) && offset >= area->offset &&
		    (uint64_t)offset + length <= (uint64_t)area->offset + area->size)
			return true;
	}
	return false;
}

static void show_progress(enum rfid_segment_op op, uint32_t done, uint32_t length)
{
	char bar[BAR_WIDTH + 1] = "";

	memset(bar, '#', (uint64_t)done * BAR_WIDTH / length);
	fprintf(stderr, "\r%s [%-*s] %3u%%  %u of %u bytes",
		op == RFID_SEGMENT_READ ? "reading" : "writing", BAR_WIDTH, bar,
		(unsigned int)(done * 100ULL / length), done, length);
}

static int call_in_parts(struct cli *cli, enum rfid_segment_op op, uint32_t offset, uint8_t *data,
			 uint32_t length)
{
	uint32_t part = roundup(length / PARTS, MIN_PART);
	uint32_t done = 0;
	int ret = 0;

	while (!ret && done < length) {
		uint32_t size = MIN(part - (offset + done) % MIN_PART, length - done);
		uint64_t start = now_ns();

		show_progress(op, done, length);
		ret = call_once(cli, op, offset + done,
				op == RFID_SEGMENT_FILL ? data : data + done, size);
		done += ret ? cli->call.done : size;
		if (now_ns() - start < QUICK_PART_NS)
			part *= 2;
	}
	fputs("\r\033[K", stderr);
	cli->call.done = done;
	return ret;
}

/* Returns 0 or a negative errno. The call of @cli has the outcome of the whole. */
int transfer(struct cli *cli, enum rfid_segment_op op, uint32_t offset, uint8_t *data,
	     uint32_t length)
{
	int ret;

	if (length <= 2 * MIN_PART || !isatty(STDERR_FILENO))
		return call_once(cli, op, offset, data, length);
	ret = cli->call.tag.uid.len && cli->call.uid.len ? 0 : bind_tag(cli);
	if (ret)
		return ret;
	if (!can_be_cut(&cli->call.tag, op, offset, length))
		return call_once(cli, op, offset, data, length);
	return call_in_parts(cli, op, offset, data, length);
}
