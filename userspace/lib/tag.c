// SPDX-License-Identifier: LGPL-2.1-or-later
/* The calls on a tag. */
#include <string.h>

#include "internal.h"

/* @head is the first member of the argument that @request takes. */
static int tag_call(struct rfid_reader *reader, unsigned long request, struct rfid_call *head,
		    struct rfid_call *call)
{
	int ret;

	/* Without the outcome of an earlier call, which an early refusal would leave there. */
	if (call)
		memcpy(head, call, offsetof(struct rfid_call, done));
	ret = call_ioctl(reader->fd, request, head);
	if (call)
		*call = *head;
	return ret;
}

static int transfer(struct rfid_reader *reader, unsigned long request, struct rfid_call *call,
		    struct rfid_range range)
{
	struct rfid_transfer arg = { .range = range };

	return tag_call(reader, request, &arg.call, call);
}

int rfid_get_tag(struct rfid_reader *reader, struct rfid_call *call)
{
	struct rfid_call arg = {};

	return tag_call(reader, RFID_IOC_GET_TAG, &arg, call);
}

/* A module without the list tracks one tag at most. */
static int list_only_tag(struct rfid_reader *reader, struct rfid_tag_entry *tags, size_t room)
{
	struct rfid_call call = {};
	int ret = rfid_get_tag(reader, &call);

	if (ret)
		return ret == -ENOMEDIUM ? 0 : ret;
	if (room)
		*tags = (struct rfid_tag_entry){ .uid = call.tag.uid, .type = call.tag.type };
	return 1;
}

int rfid_list_tags(struct rfid_reader *reader, struct rfid_tag_entry *tags, size_t room,
		   uint32_t *untracked)
{
	struct rfid_tag_list list = {
		.entries = (uintptr_t)tags,
		.max_entries = room < RFID_MAX_TAGS ? room : RFID_MAX_TAGS,
	};
	int ret = call_ioctl(reader->fd, RFID_IOC_LIST_TAGS, &list);

	if (untracked)
		*untracked = list.untracked;
	if (ret == -ENOTTY)
		return list_only_tag(reader, tags, room);
	return ret ?: (int)list.num_tags;
}

int rfid_read(struct rfid_reader *reader, struct rfid_call *call, uint32_t offset, void *data,
	      size_t length)
{
	return transfer(reader, RFID_IOC_READ, call, make_range(offset, data, length));
}

int rfid_write(struct rfid_reader *reader, struct rfid_call *call, uint32_t offset,
	       const void *data, size_t length)
{
	return transfer(reader, RFID_IOC_WRITE, call, make_range(offset, data, length));
}

int rfid_fill(struct rfid_reader *reader, struct rfid_call *call, uint32_t offset, uint8_t value,
	      size_t length)
{
	return transfer(reader, RFID_IOC_FILL, call, make_range(offset, &value, length));
}

struct rfid_segment rfid_make_segment(enum rfid_segment_op op, uint32_t offset, void *data,
				      size_t length)
{
	return (struct rfid_segment){ .range = make_range(offset, data, length), .op = op };
}

int rfid_batch(struct rfid_reader *reader, struct rfid_call *call,
	       const struct rfid_segment *segments, size_t count)
{
	struct rfid_batch arg = {
		.segments = (uintptr_t)segments,
		.num_segments = saturate(count),
	};

	return tag_call(reader, RFID_IOC_BATCH, &arg.call, call);
}

int rfid_lock(struct rfid_reader *reader, struct rfid_call *call, uint32_t offset, size_t length)
{
	return transfer(reader, RFID_IOC_LOCK, call, make_range(offset, NULL, length));
}

int rfid_get_locks(struct rfid_reader *reader, struct rfid_call *call, uint32_t offset,
		   uint8_t *states, size_t length)
{
	return transfer(reader, RFID_IOC_GET_LOCKS, call, make_range(offset, states, length));
}

int rfid_set_field(struct rfid_reader *reader, struct rfid_call *call, enum rfid_field_id id,
		   uint32_t value)
{
	struct rfid_field arg = { .id = id, .value = value };

	return tag_call(reader, RFID_IOC_SET_FIELD, &arg.call, call);
}

int rfid_lock_field(struct rfid_reader *reader, struct rfid_call *call, enum rfid_field_id id)
{
	struct rfid_field arg = { .id = id };

	return tag_call(reader, RFID_IOC_LOCK_FIELD, &arg.call, call);
}

int rfid_set_tag_state(struct rfid_reader *reader, struct rfid_call *call,
		       enum rfid_tag_state state)
{
	struct rfid_state_change arg = { .state = state };

	return tag_call(reader, RFID_IOC_SET_TAG_STATE, &arg.call, call);
}

int rfid_set_password(struct rfid_reader *reader, struct rfid_call *call,
		      const struct rfid_password *password)
{
	struct rfid_password_change arg = { .password = *password };

	return tag_call(reader, RFID_IOC_SET_PASSWORD, &arg.call, call);
}
