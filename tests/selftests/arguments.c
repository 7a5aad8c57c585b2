// SPDX-License-Identifier: GPL-2.0-or-later
/* What holds for every ioctl of /dev/rfidN: a bad argument is refused and changes nothing. */
#include <sys/mman.h>

#include "kselftest_harness.h"

#include "calls.h"

#define POISON	0xa5

/* Expects the result of a call that the table knows. */
#define EXPECT_CALL(expected, known, argument) ({			\
	const struct known_call *known_ = (known);			\
									\
	EXPECT_EQ(expected, make_call(self->fd, known_, argument))	\
		TH_LOG("in RFID_IOC_%s", known_->name);			\
})

FIXTURE(every_call) {
	struct station station;
	int fd;
	char *before;
	/* The first byte after a page of ours; nothing may be read or written there. */
	uint8_t *edge;
};

FIXTURE_VARIANT(every_call) {
	bool lf;
};

FIXTURE_VARIANT_ADD(every_call, megaset) { false };
FIXTURE_VARIANT_ADD(every_call, easyident_lf) { true };

FIXTURE_SETUP(every_call)
{
	size_t page = getpagesize();
	uint8_t *pages = mmap(NULL, 2 * page, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS,
			      -1, 0);

	ASSERT_NE(MAP_FAILED, pages);
	self->edge = pages + page;
	ASSERT_EQ(0, mprotect(self->edge, page, PROT_NONE));

	station_open_for_calls(&self->station, variant->lf);
	self->fd = self->station.fd;
	self->before = station_snapshot(&self->station, variant->lf);
}

FIXTURE_TEARDOWN(every_call)
{
	if (self->before) {
		const char *after = station_snapshot(&self->station, variant->lf);

		EXPECT_STREQ(self->before, after);
	}
	station_close(&self->station);
}

static void each_byte_must_be_zero(struct __test_metadata *_metadata,
				   FIXTURE_DATA(every_call) * self, const struct known_call *known,
				   size_t offset, size_t size)
{
	while (size--) {
		union argument arg = valid_argument(known);

		arg.bytes[offset + size] = 1;
		EXPECT_CALL(-EINVAL, known, &arg);
	}
}

TEST_F(every_call, refuses_padding_and_unknown_flags)
{
	for_each_call(known) {
		union argument arg = valid_argument(known);

		if (known->lf != variant->lf)
			continue;
		if (!_IOC_SIZE(known->request))
			EXPECT_EQ(-EINVAL, call(self->fd, known->request, &arg));
		each_byte_must_be_zero(_metadata, self, known, known->padding.offset,
				       known->padding.size);
		if (!known->on_tag)
			continue;

		each_byte_must_be_zero(_metadata, self, known, offsetof(struct rfid_call, padding),
				       sizeof(arg.call.padding));
		each_byte_must_be_zero(_metadata, self, known,
				       offsetof(struct rfid_call, uid.bytes) + arg.call.uid.len,
				       RFID_MAX_UID - arg.call.uid.len);
		each_byte_must_be_zero(_metadata, self, known,
				       offsetof(struct rfid_call, password.bytes) +
				       arg.call.password.len,
				       RFID_MAX_PASSWORD - arg.call.password.len);
		for (uint32_t flag = RFID_CALL_VERIFY << 1; flag; flag <<= 1) {
			arg = valid_argument(known);
			arg.call.flags |= flag;
			EXPECT_CALL(-EINVAL, known, &arg);
		}
		arg = valid_argument(known);
		arg.call.flags |= RFID_CALL_VERIFY | RFID_CALL_NO_VERIFY;
		EXPECT_CALL(-EINVAL, known, &arg);
	}
}

TEST_F(every_call, refuses_bad_pointers)
{
	void *const bad[] = { NULL, self->edge, (void *)-4096L, (void *)-1L };

	for_each_call(known) {
		size_t size = _IOC_SIZE(known->request);
		union argument arg = valid_argument(known);

		if (known->lf != variant->lf || !size)
			continue;
		/* All but the last word can be reached. */
		EXPECT_CALL(-EFAULT, known, memcpy(self->edge - size + 4, &arg, size - 4));

		for (size_t i = 0; i < ARRAY_SIZE(bad); i++) {
			uint64_t address = address_of(bad[i]);

			EXPECT_CALL(-EFAULT, known, bad[i]);
			for (size_t k = 0; k < 2 && known->pointers[k].size; k++) {
				arg = valid_argument(known);
				memcpy(arg.bytes + known->pointers[k].offset, &address, 8);
				EXPECT_CALL(-EFAULT, known, &arg);
			}
		}
	}
}

TEST_F(every_call, refuses_bad_ranges_and_lengths)
{
	static const struct {
		uint32_t offset, length;
		int err;
	} ranges[] = {
		{ 1024, 0, -EINVAL },
		{ 0x10000, 4, -ERANGE },
		{ 0x80000000, 4, -ERANGE },
		{ 0xfffffffc, 4, -ERANGE },
		{ 0xfffffffc, 8, -ERANGE },
		{ 0, RFID_MAX_TRANSFER, -ERANGE },
		{ 0, RFID_MAX_TRANSFER + 1, -EMSGSIZE },
		{ 4, 0xfffffffc, -EMSGSIZE },
	};
	static const uint32_t too_long[] = { RFID_MAX_UID + 1, 256 + 4, 0xffffffff };
	static uint8_t data[RFID_MAX_TRANSFER + 1];

	for_each_call(known) {
		union argument arg;

		if (known->lf != variant->lf)
			continue;
		for (size_t i = 0; known->range.size && i < ARRAY_SIZE(ranges); i++) {
			struct rfid_range *range = (void *)(arg.bytes + known->range.offset);

			arg = valid_argument(known);
			/* Or a range that reaches the OTP addresses is refused for that. */
			if (known->on_tag)
				arg.call.flags = RFID_CALL_IRREVERSIBLE;
			*range = (struct rfid_range){ range->data ? address_of(data) : 0,
						      ranges[i].offset, ranges[i].length };
			EXPECT_EQ(ranges[i].err, make_call(self->fd, known, &arg))
				TH_LOG("in RFID_IOC_%s, range %zu", known->name, i);
		}
		for (size_t i = 0; known->on_tag && i < ARRAY_SIZE(too_long); i++) {
			arg = valid_argument(known);
			arg.call.uid.len = too_long[i];
			EXPECT_CALL(-EMSGSIZE, known, &arg);
			arg = valid_argument(known);
			arg.call.password.len = too_long[i];
			EXPECT_CALL(-EMSGSIZE, known, &arg);
		}
	}
}

TEST_F(every_call, changes_nothing_through_a_read_only_descriptor)
{
	self->fd = station_reopen(&self->station, O_RDONLY);
	for_each_call(known) {
		union argument arg = valid_argument(known);

		if (known->lf == variant->lf)
			EXPECT_CALL(known->changes ? -EBADF : 0, known, &arg);
	}
	EXPECT_EQ(-1, write(self->station.fd, "x", 1));
}

/* A call that is missing from the table would escape all other tests here. */
TEST_F(every_call, is_in_the_table_or_unknown)
{
	for (unsigned int number = 0; number < 256; number++) {
		unsigned long request = _IO(RFID_IOC_TYPE, number);
		union argument arg = { .bytes = {} };
		bool listed = false;

		for_each_call(known) {
			if (_IOC_NR(known->request) != number)
				continue;
			listed = true;
			request = known->request;
		}
		if (listed) {
			EXPECT_EQ(-ENOTTY, call(self->fd, request + (4 << _IOC_SIZESHIFT), &arg));
			EXPECT_EQ(-ENOTTY, call(self->fd, request ^ (1 << _IOC_TYPESHIFT), &arg));
			EXPECT_EQ(-ENOTTY, call(self->fd, request ^ (1 << _IOC_DIRSHIFT), &arg));
			continue;
		}
		for (unsigned long size = 0; number < 64 && size <= sizeof(arg); size += 4)
			for (unsigned long dir = 0; dir < 4; dir++)
				ASSERT_EQ(-ENOTTY, call(self->fd, request | size << _IOC_SIZESHIFT |
							dir << _IOC_DIRSHIFT, &arg));
		EXPECT_EQ(-ENOTTY, call(self->fd, request, NULL));
	}
}

static bool text_is_clean(const char *text, size_t size)
{
	size_t len = strnlen(text, size);

	for (size_t i = 0; i < len; i++)
		if (text[i] < ' ' || text[i] > '~')
			return false;
	return len < size && all_bytes(text + len, size - len, 0);
}

static bool tag_is_clean(const struct rfid_tag *tag)
{
	return tag->uid.len <= RFID_MAX_UID && tag->num_areas <= RFID_MAX_AREAS &&
	       all_bytes(tag->uid.bytes + tag->uid.len, RFID_MAX_UID - tag->uid.len, 0) &&
	       (tag->flags & RFID_TAG_HAS_AFI || !tag->afi) &&
	       (tag->flags & RFID_TAG_HAS_DSFID || !tag->dsfid) &&
	       (tag->flags & RFID_TAG_HAS_IC_REFERENCE || !tag->ic_reference) &&
	       all_bytes(tag->areas + tag->num_areas,
			 (RFID_MAX_AREAS - tag->num_areas) * sizeof(*tag->areas), 0) &&
	       all_bytes(tag->padding, sizeof(tag->padding), 0);
}

/* Is every byte that has no meaning zero? */
static bool output_is_clean(const struct known_call *known, const union argument *arg)
{
	const struct rfid_info *info = &arg->info;

	if (known->on_tag)
		return tag_is_clean(&arg->call.tag) && !arg->call.reader_error;
	if (known->request == RFID_IOC_ENUM_CONTROL)
		return text_is_clean(arg->control.name, sizeof(arg->control.name)) &&
		       text_is_clean(arg->control.unit, sizeof(arg->control.unit));
	if (known->request == RFID_IOC_ENUM_ITEM)
		return text_is_clean(arg->item.name, sizeof(arg->item.name));
	if (known->request != RFID_IOC_GET_INFO)
		return true;
	return text_is_clean(info->protocol, RFID_MAX_NAME) &&
	       text_is_clean(info->port, RFID_MAX_NAME) &&
	       text_is_clean(info->model, RFID_MAX_NAME) &&
	       text_is_clean(info->hardware, RFID_MAX_NAME) &&
	       text_is_clean(info->firmware, RFID_MAX_NAME) &&
	       all_bytes(info->padding, sizeof(info->padding), 0);
}

static struct span out_of(const struct known_call *known)
{
	size_t start = offsetof(struct rfid_call, done);

	return known->on_tag ? (struct span){ start, sizeof(struct rfid_call) - start } :
			       known->out;
}

/* This also shows that the arguments which the other tests spoil are valid. */
TEST_F(every_call, writes_all_of_its_output_and_nothing_else)
{
	self->before = NULL;
	for_each_call(known) {
		size_t size = _IOC_SIZE(known->request);
		union argument in = valid_argument(known), got = { .bytes = {} };
		struct span out = out_of(known);
		void *passed = self->edge - size;

		if (known->lf != variant->lf)
			continue;
		memset(in.bytes + out.offset, POISON, out.size);
		station_settle(&self->station, known->on_tag);
		EXPECT_CALL(0, known, memcpy(passed, &in, size));
		memcpy(&got, passed, size);

		EXPECT_TRUE(output_is_clean(known, &got) && !memchr(&got, POISON, size))
			TH_LOG("RFID_IOC_%s gave %s", known->name, to_hex(&got, size));
		memset(got.bytes + out.offset, POISON, out.size);
		EXPECT_EQ(0, memcmp(&in, &got, size))
			TH_LOG("RFID_IOC_%s changed its input", known->name);
	}
}

TEST_F(every_call, fills_in_the_outcome_of_a_failure)
{
	for_each_call(known) {
		union argument arg = valid_argument(known);
		struct span out = out_of(known);

		if (known->lf != variant->lf || !known->on_tag)
			continue;
		memset(arg.bytes + out.offset, POISON, out.size);
		arg.call.uid.bytes[arg.call.uid.len - 1]++;
		/* A change of state alone looks for a tag that inventories do not show. */
		if (known->request != RFID_IOC_SET_TAG_STATE)
			EXPECT_CALL(-ESTALE, known, &arg);
		else
			EXPECT_GT(0, make_call(self->fd, known, &arg));
		EXPECT_EQ(0, arg.call.done);
		EXPECT_TRUE(tag_is_clean(&arg.call.tag));
	}
}

TEST_HARNESS_MAIN
