// SPDX-License-Identifier: GPL-2.0-or-later
/* The checks that hold for every reader. */
#include <poll.h>
#include <signal.h>
#include <sys/param.h>

#include "check.h"

/* Several times the hold-off, within which a resting tag would be taken to have left. */
#define REST_MS		1000
/* The prefix, the maker and the chip of an ISO 15693 UID. */
#define ISO_CHIP_BYTES	3

enum verdict call_failed(struct check *check, const char *what, int error)
{
	if (error == -EOPNOTSUPP || error == -EKEYREJECTED || error == -EROFS || error == -EINTR)
		return verdict(check, SKIPPED, "%s: %s", what, rfid_strerror(error));
	return verdict(check, FAILED, "%s: %s (%s, reader error %u)", what, rfid_strerror(error),
		       errno_name(error), check->cli->call.reader_error);
}

/* Returns the length of the reply, which is terminated, or a negative errno. */
int ask(struct check *check, const void *request, size_t length, char reply[RFID_MAX_RAW_REPLY + 1])
{
	int ret = rfid_raw(check->cli->reader, request, length, reply, RFID_MAX_RAW_REPLY);

	reply[ret < 0 ? 0 : MIN(ret, RFID_MAX_RAW_REPLY)] = '\0';
	return ret;
}

enum verdict ask_failed(struct check *check, int error)
{
	if (error == -EACCES || error == -EBADF)
		return verdict(check, SKIPPED, "needs root");
	if (error == -ETIMEDOUT)
		return verdict(check, NOTE, "no reply, or one that does not end as expected");
	return call_failed(check, "raw", error);
}

/* Known bytes: an NDEF container at the start, or the factory mark at the end of an SLI. */
enum verdict test_byte_order(struct check *check)
{
	const uint8_t *first = check->memory, *last = check->memory + check->size - ISO_BLOCK;

	if (check->tag.type != RFID_TAG_ISO15693 || check->size < ISO_BLOCK)
		return verdict(check, SKIPPED, "needs an ISO 15693 tag");
	if ((first[0] == 0xe1 && first[1] >> 4 == 4) || !memcmp(last, "W_OK", ISO_BLOCK))
		return verdict(check, OK, "known bytes are in the tag's order");
	if ((first[3] == 0xe1 && first[2] >> 4 == 4) || !memcmp(last, "KO_W", ISO_BLOCK))
		return verdict(check, FAILED,
			       "blocks come reversed; change the control reverse-blocks");
	return verdict(check, SKIPPED, "needs a new ICODE SLI, or a tag that a phone has written");
}

static enum verdict test_online(struct check *check)
{
	int64_t baud;

	if (check->cli->info.state != RFID_READER_ONLINE)
		return call_failed(check, "state", -ENOLINK);
	if (rfid_get_control(check->cli->reader, RFID_CTRL_BAUD, &baud))
		return verdict(check, OK, "the reader answers");
	return verdict(check, OK, "the reader answers at %" PRId64 " baud", baud);
}

static enum verdict test_controls(struct check *check)
{
	struct rfid_reader *reader = check->cli->reader;
	struct rfid_control_info info;
	unsigned int count = 0;
	int64_t value;

	for (uint32_t index = 0; !rfid_enum_control(reader, index, &info); index++) {
		int ret;

		if (info.flags & (RFID_CTRL_FLAG_WRITE_ONLY | RFID_CTRL_FLAG_NEEDS_TAG))
			continue;
		ret = rfid_get_control(reader, info.id, &value);
		if (ret)
			return call_failed(check, info.name, ret);
		if (info.type == RFID_CTRL_TYPE_INT &&
		    (value < info.minimum || value > info.maximum))
			return verdict(check, FAILED, "%s is out of range: %" PRId64, info.name,
				       value);
		count++;
	}
	return verdict(check, OK, "%u read", count);
}

static enum verdict test_eeprom(struct check *check)
{
	const struct rfid_info *info = &check->cli->info;
	uint8_t data[64];
	int ret;

	if (!(info->capabilities & RFID_CAP_EEPROM))
		return verdict(check, SKIPPED, "this reader has none");
	ret = rfid_read_eeprom(check->cli->reader, NULL, 0, data,
			       MIN(sizeof(data), info->eeprom_size));
	return ret ? call_failed(check, "read", ret) : verdict(check, OK, "its start can be read");
}

static enum verdict test_tag(struct check *check)
{
	const struct rfid_tag *tag = &check->tag;
	char uid[RFID_UID_TEXT_SIZE];
	int ret = bind_tag(check->cli);
	size_t shown;

	if (ret == -ENOMEDIUM)
		return verdict(check, SKIPPED, "no tag; put one on the reader to test more");
	if (ret)
		return call_failed(check, "identify", ret);
	check->tag = check->cli->call.tag;
	rfid_uid_text(&tag->uid, uid);
	shown = tag->type == RFID_TAG_ISO15693 ? 2 * ISO_CHIP_BYTES : 0;
	for (size_t i = shown; i < 2 * tag->uid.len; i++)
		uid[i] = 'x';
	if (tag->type == RFID_TAG_ISO15693 && tag->uid.bytes[0] != 0xe0)
		return verdict(check, FAILED, "the UID does not begin with E0: is it reversed?");
	return verdict(check, OK, "%s %s, %s, %u bytes in blocks of %u",
		       rfid_tag_type_name(tag->type), uid,
		       identify_chip(tag).name ?: "unknown chip", tag->size, tag->block_size);
}

static enum verdict test_presence(struct check *check)
{
	const struct rfid_notice *notice;
	struct rfid_monitor *monitor;
	unsigned int arrived = 0, left = 0;
	int ret = rfid_monitor_open(check->cli->info.number, &monitor);

	if (ret)
		return call_failed(check, "monitor", ret);
	poll(NULL, 0, REST_MS);
	while (!rfid_monitor_next(monitor, 0, &notice)) {
		if (memcmp(&notice->event.uid, &check->tag.uid, sizeof(check->tag.uid)))
			continue;
		arrived += notice->event.type == RFID_EVENT_ARRIVED;
		left += notice->event.type == RFID_EVENT_LEFT;
	}
	rfid_monitor_close(monitor);
	if (arrived != 1 || left)
		return verdict(check, FAILED,
			       "a resting tag arrived %u times and left %u times in %d ms",
			       arrived, left, REST_MS);
	return verdict(check, OK, "a resting tag stays for %d ms", REST_MS);
}

static int read_tag(struct check *check, uint32_t offset, void *data, uint32_t length)
{
	return rfid_read(check->cli->reader, &check->cli->call, offset, data, length);
}

static enum verdict test_read(struct check *check)
{
	const struct rfid_tag *tag = &check->tag;
	uint32_t size = MIN(tag->user_size, sizeof(check->memory));
	uint8_t again[sizeof(check->memory)];
	uint64_t start = now_ns(), took;
	int ret;

	if (!size)
		return verdict(check, SKIPPED, "this tag has no main memory");
	check->offset = tag->user_offset;
	ret = read_tag(check, check->offset, check->memory, size);
	took = now_ns() - start;
	ret = ret ?: read_tag(check, check->offset, again, size);
	if (ret)
		return call_failed(check, "read", ret);
	if (memcmp(again, check->memory, size))
		return verdict(check, FAILED, "two reads of %u bytes differ", size);
	check->size = size;
	return verdict(check, OK, "%u bytes twice alike, in %" PRIu64 " ms", size,
		       took / NS_PER_MS);
}

static enum verdict test_unaligned(struct check *check)
{
	uint32_t length = MIN(check->size - 1, 6);
	uint8_t part[6];
	int ret = read_tag(check, check->offset + 1, part, length);

	if (ret)
		return call_failed(check, "read", ret);
	if (memcmp(part, check->memory + 1, length))
		return verdict(check, FAILED, "a part differs from the same bytes of the whole");
	return verdict(check, OK, "a part matches the whole");
}

static enum verdict test_size(struct check *check)
{
	uint32_t last = check->tag.user_offset + check->tag.user_size - 1;
	uint8_t byte;
	int ret = read_tag(check, last, &byte, 1);

	return ret ? call_failed(check, "the last byte", ret) :
		     verdict(check, OK, "the last user byte, %u, can be read", last);
}

static enum verdict test_locks(struct check *check)
{
	unsigned int counts[RFID_LOCK_LOCKED + 1] = {};
	uint8_t states[sizeof(check->memory)];
	int ret = read_locks(check->cli, check->offset, states, check->size);

	if (ret)
		return call_failed(check, "lock status", ret);
	for (uint32_t i = 0; i < check->size; i++)
		counts[states[i] <= RFID_LOCK_LOCKED ? states[i] : RFID_LOCK_UNKNOWN]++;
	return verdict(check, NOTE, "%u bytes open, %u locked, %u unknown", counts[RFID_LOCK_OPEN],
		       counts[RFID_LOCK_LOCKED], counts[RFID_LOCK_UNKNOWN]);
}

/* The old bytes go to standard error if need be, which is no part of the report. */
static bool put_back(struct check *check, uint32_t at, uint32_t length)
{
	struct rfid_call call = check->cli->call;
	uint8_t now[sizeof(check->memory)];
	char text[2 * sizeof(now) + 1], uid[RFID_UID_TEXT_SIZE];
	bool stopping = interrupted();
	int ret;

	forget_signal();
	ret = rfid_read(check->cli->reader, &call, check->offset + at, now, length);
	if (ret || memcmp(now, check->memory + at, length))
		ret = rfid_write(check->cli->reader, &call, check->offset + at, check->memory + at,
				 length);
	if (ret)
		inform("to put the old bytes back: rfidctl -d rfid%u write %u %s --uid %s",
		       check->cli->info.number, check->offset + at,
		       text_hex(text, check->memory + at, length, 0),
		       rfid_uid_text(&check->tag.uid, uid));
	if (stopping)
		raise(SIGINT);
	return !ret;
}

/* Writes bytes that mean something on the readers' lines, @at bytes into the memory read. */
enum verdict write_and_restore(struct check *check, uint32_t at, uint32_t length)
{
	static const uint8_t awkward[] = { 0x0d, 0x3e, 0x10, 0x03, 0x23, 0x61, 0x02, 0x0a };
	uint8_t pattern[sizeof(awkward)], back[sizeof(awkward)];
	uint32_t offset = check->offset + at;
	int ret;

	if (at + length > check->size || length > sizeof(awkward))
		return verdict(check, SKIPPED, "needs a larger tag");
	for (uint32_t i = 0; i < length; i++)
		pattern[i] = check->memory[at + i] == awkward[i] ? ~awkward[i] : awkward[i];
	ret = rfid_write(check->cli->reader, &check->cli->call, offset, pattern, length) ?:
	      read_tag(check, offset, back, length);
	if (!put_back(check, at, length)) {
		check->size = 0;
		return verdict(check, FAILED, "the old bytes at %u could not be put back", offset);
	}
	if (ret == -EOPNOTSUPP)
		return verdict(check, NOTE, "the reader refuses to write at %u", offset);
	if (ret)
		return call_failed(check, "write", ret);
	if (memcmp(back, pattern, length))
		return verdict(check, FAILED, "what was written at %u reads back otherwise",
			       offset);
	return verdict(check, OK, "%u bytes at %u written, read back and restored", length, offset);
}

static enum verdict test_write(struct check *check)
{
	return write_and_restore(check, 5, 8);
}

static enum verdict test_line(struct check *check)
{
	static const uint32_t ids[] = {
		RFID_CTRL_LINE_ERRORS, RFID_CTRL_LINE_TIMEOUTS, RFID_CTRL_LINE_RETRIES,
		RFID_CTRL_LINE_JUNK,
	};
	int64_t counts[ARRAY_SIZE(ids)];

	for (size_t i = 0; i < ARRAY_SIZE(ids); i++) {
		int ret = rfid_get_control(check->cli->reader, ids[i], &counts[i]);

		if (ret)
			return call_failed(check, "counters", ret);
	}
	return verdict(check, NOTE,
		       "since attach: %" PRId64 " errors, %" PRId64 " timeouts, %" PRId64
		       " retries, %" PRId64 " junk", counts[0], counts[1], counts[2], counts[3]);
}

const struct test common_tests[] = {
	{ "online",	"", IF_ANSWERS,			test_online },
	{ "controls",	"", 0,				test_controls },
	{ "eeprom",	"megaset", 0,			test_eeprom },
	{ "sightings",	"", IF_ONLY_SENDS,		test_sightings },
	{ "tag",	"", IF_ANSWERS,			test_tag },
	{ "presence",	"", IF_ANSWERS | NEEDS_TAG,	test_presence },
	{ "read",	"", IF_ANSWERS | NEEDS_TAG,	test_read },
	{ "unaligned",	"", IF_ANSWERS | NEEDS_MEMORY,	test_unaligned },
	{ "size",	"", IF_ANSWERS | NEEDS_MEMORY,	test_size },
	{ "locks",	"", IF_ANSWERS | NEEDS_MEMORY,	test_locks },
	{ "write",	"", IF_ANSWERS | NEEDS_WRITE,	test_write },
	{ "line",	"", 0,				test_line },
	{}
};
