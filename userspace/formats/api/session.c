// SPDX-License-Identifier: LGPL-2.1-or-later
#include "api.h"

int session_begin(struct session *session, struct rfid_reader *reader,
		  const struct rfid_call *call, const char *content)
{
	const struct rfid_tag *tag = &session->tag;
	int ret;

	*session = (struct session){ .reader = reader };
	if (call)
		session->call = *call;
	/* The UID that is filled in below must not count as consent. */
	session->call.flags &= ~RFID_CALL_IRREVERSIBLE;
	ret = rfid_get_tag(reader, &session->call);
	if (ret)
		return ret;
	session->tag = session->call.tag;
	session->call.uid = tag->uid;
	session->call.wait_ms = 0;

	if (tag->type != RFID_TAG_ISO15693)
		return errmsg_set(&session->err, -EMEDIUMTYPE,
				  "%s needs an ISO 15693 tag, and this one is %s", content,
				  rfid_tag_type_name(tag->type));
	if (!tag->user_size || !tag->block_size || (tag->flags & RFID_TAG_NO_ACCESS))
		return -EOPNOTSUPP;
	session->memory = malloc(tag->user_size);
	return session->memory ? 0 : errmsg_errno(&session->err, -ENOMEM);
}

int session_load(struct session *session, size_t size)
{
	size_t from = session->loaded;
	int ret;

	if (size > session->tag.user_size)
		size = session->tag.user_size;
	if (size <= from)
		return 0;
	ret = rfid_read(session->reader, &session->call, from, session->memory + from, size - from);
	session->done = from + session->call.done;
	if (!ret)
		session->loaded = size;
	return ret;
}

/* Locks that the reader or the tag cannot tell are no error: the write will meet them. */
static int load_locks(struct session *session)
{
	size_t at, size = session->loaded, block_size = session->tag.block_size;
	uint8_t *states = malloc(size);
	int ret = -EOPNOTSUPP;

	session->locked = calloc(size, sizeof(*session->locked));
	if (!states || !session->locked)
		ret = errmsg_errno(&session->err, -ENOMEM);
	else if (session->capabilities & RFID_CAP_LOCK_STATUS)
		ret = rfid_get_locks(session->reader, &session->call, 0, states, size);
	for (at = 0; !ret && at < size; at += block_size)
		session->locked[at / block_size] = states[at] == RFID_LOCK_LOCKED;
	free(states);
	return ret == -EOPNOTSUPP || ret == -EKEYREJECTED ? 0 : ret;
}

int session_prepare_write(struct session *session, unsigned int flags, struct plan_target *target)
{
	struct rfid_info info;
	int ret;

	if (flags & ~RFID_WRITE_FORCE)
		return errmsg_set(&session->err, -EINVAL, "unknown flags 0x%X", flags);
	ret = rfid_get_info(session->reader, &info);
	if (ret)
		return ret;
	session->capabilities = info.capabilities;

	ret = session_load(session, SIZE_MAX);
	session->done = 0;
	if (!ret)
		ret = load_locks(session);
	*target = (struct plan_target){
		.memory = session->memory,
		.size = session->loaded,
		.block_size = session->tag.block_size,
		.locked = session->locked,
		.overwrite = flags & RFID_WRITE_FORCE,
	};
	return ret;
}

/*
 * Neighbouring blocks share a call. The first and the last write of a plan, which
 * hide and reveal the content, go alone: each is on the tag before the next starts.
 */
static size_t run_length(const struct plan *plan, size_t first, size_t end, size_t block_size)
{
	const struct plan_write *run = &plan->writes[first];
	size_t count = 1;

	while (first && first + count < end && first + count + 1 < plan->count &&
	       run[count].offset == run->offset + count * block_size)
		count++;
	return count;
}

int session_write(struct session *session, const struct plan *plan, size_t first, size_t end)
{
	size_t i, count, block_size = session->tag.block_size;
	uint8_t *data = malloc(session->loaded);
	int ret = data ? 0 : errmsg_errno(&session->err, -ENOMEM);

	for (; !ret && first < end; first += count) {
		count = run_length(plan, first, end, block_size);
		for (i = 0; i < count; i++)
			memcpy(data + i * block_size, plan->writes[first + i].data, block_size);
		ret = rfid_write(session->reader, &session->call, plan->writes[first].offset, data,
				 count * block_size);
		session->done += session->call.done;
	}
	free(data);
	return ret;
}

int session_end(struct session *session, int ret, struct rfid_call *call, char *message)
{
	if (call) {
		call->done = session->done;
		call->reader_error = ret ? session->call.reader_error : 0;
		/* A call that found no tag does not undo that there was one. */
		call->tag = session->call.tag.uid.len ? session->call.tag : session->tag;
	}
	free(session->memory);
	free(session->locked);
	return api_result(ret, &session->err, message);
}
