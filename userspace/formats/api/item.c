// SPDX-License-Identifier: LGPL-2.1-or-later
#include "api.h"
#include "item.h"

/* Most items end within this, and at a desk each further block costs time. */
#define FIRST_READ	40

struct rfid_item {
	struct item item;
};

int rfid_item_new(struct rfid_item **item)
{
	*item = calloc(1, sizeof(**item));
	return *item ? 0 : -ENOMEM;
}

void rfid_item_free(struct rfid_item *item)
{
	if (item)
		item_free(&item->item);
	free(item);
}

const char *rfid_item_element(uint32_t index, int *is_number)
{
	if (is_number)
		*is_number = item_is_number(index);
	return item_element_name(index);
}

const char *rfid_item_get(const struct rfid_item *item, const char *name)
{
	enum item_element element = item_element_by_name(name);

	return element < ITEM_ELEMENTS ? item->item.values[element] : NULL;
}

int rfid_item_set(struct rfid_item *item, const char *name, const char *value, char *message)
{
	struct errmsg err;

	return api_result(item_set(&item->item, name, value, &err), &err, message);
}

static int parse(const uint8_t *memory, size_t size, uint8_t dsfid, struct rfid_item **item,
		 struct errmsg *err)
{
	int ret;

	if (rfid_item_new(item))
		return errmsg_errno(err, -ENOMEM);
	ret = item_parse(&(*item)->item, memory, size, dsfid, err);
	if (ret >= 0)
		return 0;
	free(*item);
	*item = NULL;
	return ret;
}

int rfid_item_parse(const void *memory, size_t size, uint8_t dsfid, struct rfid_item **item,
		    char *message)
{
	struct errmsg err;

	return api_result(parse(memory, size, dsfid, item, &err), &err, message);
}

static uint8_t dsfid_of(const struct rfid_tag *tag)
{
	return tag->flags & RFID_TAG_HAS_DSFID ? tag->dsfid : ITEM_DSFID_NONE;
}

static bool has_whole_item(const struct session *session)
{
	struct item item;
	int len;

	len = item_parse(&item, session->memory, session->loaded, dsfid_of(&session->tag), NULL);
	item_free(&item);
	return len > 0 && (size_t)len < session->loaded;
}

int rfid_item_read(struct rfid_reader *reader, struct rfid_call *call, struct rfid_item **item,
		   char *message)
{
	struct session session;
	int ret;

	*item = NULL;
	ret = session_begin(&session, reader, call, "a library item");
	if (!ret)
		ret = session_load(&session, FIRST_READ);
	if (!ret && !has_whole_item(&session))
		ret = session_load(&session, SIZE_MAX);
	if (!ret)
		ret = parse(session.memory, session.loaded, dsfid_of(&session.tag), item,
			    &session.err);
	return session_end(&session, ret, call, message);
}

static int set_dsfid(struct session *session, uint8_t dsfid)
{
	return rfid_set_field(session->reader, &session->call, RFID_FIELD_DSFID, dsfid);
}

/* A locked block or DSFID gives the one or, on a chip that is silent about it, the other. */
static bool is_refusal(int error)
{
	return error == -EROFS || error == -EIO;
}

static uint8_t dsfid_for(const struct session *session, const struct item *item)
{
	if ((session->tag.flags & RFID_TAG_HAS_DSFID) && (session->capabilities & RFID_CAP_FIELDS))
		return item_dsfid(item);
	return dsfid_of(&session->tag);
}

/* Nothing but a write tells that a DSFID is locked. Most items can do with the old one. */
static int change_dsfid(struct session *session, const struct plan_target *target,
			const struct item *item)
{
	uint8_t old = dsfid_of(&session->tag);
	struct plan plan;
	int ret;

	if (dsfid_for(session, item) == old)
		return 0;
	ret = set_dsfid(session, item_dsfid(item));
	if (!is_refusal(ret) && ret != -EOPNOTSUPP)
		return ret;
	ret = item_plan_write(&plan, target, item, old, old, &session->err);
	plan_free(&plan);
	return ret;
}

static int restore_block(struct session *session, size_t offset)
{
	size_t size = session->tag.block_size;
	const uint8_t *old = session->memory + offset;
	uint8_t now[PLAN_MAX_BLOCK_SIZE];
	int ret;

	ret = rfid_read(session->reader, &session->call, offset, now, size);
	if (ret || !memcmp(now, old, size))
		return ret;
	return rfid_write(session->reader, &session->call, offset, old, size);
}

/*
 * Libraries lock parts of their tags, and not every reader can tell in advance.
 * This brings the old content back, with the block that makes it valid last.
 */
static void roll_back(struct session *session, const struct plan *plan, const struct item *item)
{
	struct rfid_call failed = session->call;
	uint8_t old = dsfid_of(&session->tag);
	int ret = 0;
	size_t i;

	for (i = 0; !ret && i < plan->count; i++)
		if (plan->writes[i].offset)
			ret = restore_block(session, plan->writes[i].offset);
	/* One that is refused now was refused before, and so has not changed. */
	if (!ret && dsfid_for(session, item) != old)
		set_dsfid(session, old);
	if (!ret && !restore_block(session, 0))
		session->done = 0;
	session->call = failed;
}

static int follow_plan(struct session *session, const struct plan_target *target,
		       const struct plan *plan, const struct item *item)
{
	int ret;

	if (!plan->count)
		return 0;
	ret = session_write(session, plan, 0, 1);
	if (ret)
		return ret;
	ret = change_dsfid(session, target, item);
	if (!ret)
		ret = session_write(session, plan, 1, plan->count);
	if (is_refusal(ret) || ret == -EOPNOTSUPP)
		roll_back(session, plan, item);
	return ret;
}

int rfid_item_write(struct rfid_reader *reader, struct rfid_call *call,
		    const struct rfid_item *item, unsigned int flags, char *message)
{
	struct plan_target target;
	struct session session;
	struct plan plan = {};
	int ret;

	ret = session_begin(&session, reader, call, "a library item");
	if (!ret)
		ret = session_prepare_write(&session, flags, &target);
	if (!ret)
		ret = item_plan_write(&plan, &target, &item->item, dsfid_of(&session.tag),
				      dsfid_for(&session, &item->item), &session.err);
	if (!ret)
		ret = follow_plan(&session, &target, &plan, &item->item);
	plan_free(&plan);
	return session_end(&session, ret, call, message);
}
