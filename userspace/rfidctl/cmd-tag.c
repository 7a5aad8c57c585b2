// SPDX-License-Identifier: GPL-2.0-or-later
/* tag, and the commands that change a tag outside its memory. */
#include "tags.h"

static const char *const area_flags[] = {
	"read", "write", "user", "irreversible", "secret", "alias",
};

void view_init(struct tag_view *view, const struct rfid_tag *tag)
{
	*view = (struct tag_view){
		.tag = *tag,
		.locked = must(json_object_new_array()),
		.open = must(json_object_new_array()),
	};
}

void view_free(struct tag_view *view)
{
	json_object_put(view->locked);
	json_object_put(view->open);
}

/* @states has the &enum rfid_lock_state of each byte of @area. */
void view_add_locks(struct tag_view *view, const struct rfid_area *area, const uint8_t *states)
{
	for (uint32_t start = 0, end = 0; start < area->size; start = end) {
		struct json_object *range;

		while (end < area->size && states[end] == states[start])
			end++;
		if (area->flags & RFID_AREA_USER)
			view->unknown |= states[start] == RFID_LOCK_UNKNOWN;
		if (states[start] != RFID_LOCK_LOCKED && states[start] != RFID_LOCK_OPEN)
			continue;
		range = states[start] == RFID_LOCK_LOCKED ? view->locked : view->open;
		range = append_object(range);
		add_number(range, "offset", area->offset + start);
		add_number(range, "size", end - start);
	}
}

static int find_locks(struct cli *cli, const struct rfid_area *area, struct tag_view *view)
{
	uint8_t *states = must(malloc(area->size + 1));
	int ret = read_locks(cli, area->offset, states, area->size);

	view_add_locks(view, area, states);
	free(states);
	return ret;
}

static void print_range(uint32_t offset, uint32_t size)
{
	/* The addresses of an RF300 tag's EEPROM are known in hex only. */
	printf(offset >= 0xff00 ? "0x%X-0x%X" : "%u-%u", offset, offset + size - 1);
}

static void print_locks(const struct tag_view *view)
{
	size_t count = json_object_array_length(view->locked);

	print_field("locked", NULL);
	for (size_t i = 0; i < count; i++) {
		struct json_object *range = json_object_array_get_idx(view->locked, i);

		fputs(i ? ", " : "bytes ", stdout);
		print_range(json_object_get_int(json_object_object_get(range, "offset")),
			    json_object_get_int(json_object_object_get(range, "size")));
	}
	if (count)
		puts(view->unknown ? "; unknown for others" : "");
	else
		puts(json_object_array_length(view->open) && !view->unknown ? "none" : "unknown");
}

static const char *area_purpose(uint32_t flags, bool in_file)
{
	if (flags & RFID_AREA_USER)
		return "user memory";
	if (in_file)
		return "not user memory";
	if (!(flags & RFID_AREA_WRITE))
		return flags & RFID_AREA_READ ? "read-only" : "not accessible";
	if (flags & RFID_AREA_SECRET)
		return "secret; a write is irreversible";
	return flags & RFID_AREA_IRREVERSIBLE ? "a write is irreversible" : "not user memory";
}

static void print_memory(const struct rfid_tag *tag, bool in_file)
{
	if (tag->block_size > 1 && tag->size)
		print_field("size", "%u bytes, %u blocks of %u", tag->size,
			    tag->size / tag->block_size, tag->block_size);
	else
		print_field("size", "%u bytes", tag->size);
	for (int i = 0; i < tag->num_areas; i++) {
		print_field(i ? "" : "memory", NULL);
		fputs("bytes ", stdout);
		print_range(tag->areas[i].offset, tag->areas[i].size);
		printf(": %s\n", area_purpose(tag->areas[i].flags, in_file));
	}
}

void print_tag(const struct tag_view *view)
{
	const struct rfid_tag *tag = &view->tag;
	struct chip_info chip = identify_chip(tag);
	char uid[RFID_UID_TEXT_SIZE];
	struct chip_badge badge;

	if (tag->type != RFID_TAG_NONE)
		print_field("type", "%s", rfid_tag_type_name(tag->type));
	if (tag->uid.len)
		print_field("uid", "%s", rfid_uid_text(&tag->uid, uid));
	if (chip.name)
		print_field("chip", "%s", chip.name);
	if (chip.maker)
		print_field("maker", "%s", chip.maker);
	if (tag->num_areas) {
		print_memory(tag, view->in_file);
		print_locks(view);
	}
	if (tag->flags & RFID_TAG_TRUNCATED)
		print_field("note", TRUNCATED_NOTE);
	if (tag->flags & RFID_TAG_NO_ACCESS)
		print_field("note", NO_ACCESS_NOTE);
	if (tag->flags & RFID_TAG_HAS_AFI)
		print_field("afi", "%02X", tag->afi);
	if (tag->flags & RFID_TAG_HAS_DSFID)
		print_field("dsfid", "%02X", tag->dsfid);
	if (tag->flags & RFID_TAG_HAS_IC_REFERENCE)
		print_field("ic reference", "%02X", tag->ic_reference);
	if (get_badge(tag->type, &tag->uid, &badge)) {
		print_field("printed as", "%-15s DEZ 10", badge.dez10);
		print_field("", "%-15s DEZ 8", badge.dez8);
		print_field("", "%-15s Wiegand 26", badge.wiegand26);
		print_field("", "%-15s IK2", badge.ik2);
		print_field("", "%-15s Unique", badge.unique);
	}
}

struct json_object *describe_tag(const struct tag_view *view)
{
	const struct rfid_tag *tag = &view->tag;
	struct json_object *object = new_object(), *areas;
	struct chip_info chip = identify_chip(tag);

	if (tag->type != RFID_TAG_NONE)
		add_text(object, "type", rfid_tag_type_name(tag->type));
	if (tag->uid.len)
		add_hex(object, "uid", tag->uid.bytes, tag->uid.len);
	add_number(object, "size", tag->size);
	add_number(object, "block_size", tag->block_size);
	add_number(object, "user_offset", tag->user_offset);
	add_number(object, "user_size", tag->user_size);
	add_text(object, "maker", chip.maker);
	add_text(object, "chip", chip.name);
	if (tag->flags & RFID_TAG_HAS_AFI)
		add_hex(object, "afi", &tag->afi, 1);
	if (tag->flags & RFID_TAG_HAS_DSFID)
		add_hex(object, "dsfid", &tag->dsfid, 1);
	if (tag->flags & RFID_TAG_HAS_IC_REFERENCE)
		add_hex(object, "ic_reference", &tag->ic_reference, 1);
	if (tag->flags & RFID_TAG_TRUNCATED)
		add_bool(object, "truncated", true);
	if (tag->flags & RFID_TAG_NO_ACCESS)
		add_bool(object, "no_access", true);
	areas = add_array(object, "areas");
	for (int i = 0; i < tag->num_areas; i++) {
		struct json_object *area = append_object(areas);

		add_number(area, "offset", tag->areas[i].offset);
		add_number(area, "size", tag->areas[i].size);
		add_number(area, "block_size", tag->areas[i].block_size);
		add_flag_names(area, "flags", tag->areas[i].flags, area_flags,
			       ARRAY_SIZE(area_flags));
	}
	if (json_object_array_length(view->locked) || json_object_array_length(view->open)) {
		json_object_object_add(object, "locked", json_object_get(view->locked));
		json_object_object_add(object, "unlocked", json_object_get(view->open));
	}
	add_badge(object, tag->type, &tag->uid);
	return object;
}

enum status cmd_tag(struct cli *cli)
{
	enum status status = open_tag(cli, 0);
	const struct rfid_tag tag = cli->call.tag;
	struct tag_view view;
	int ret = 0;

	if (status)
		return status;

	/* A tag that was only swiped past is still worth showing. */
	view_init(&view, &tag);
	for (int i = 0; !ret && i < tag.num_areas; i++)
		if ((tag.areas[i].flags & (RFID_AREA_WRITE | RFID_AREA_ALIAS)) == RFID_AREA_WRITE)
			ret = find_locks(cli, &tag.areas[i], &view);
	view.unknown |= ret;
	if (ret == -EINTR)
		status = fail_call(cli, ret);
	else if (cli->opt[OPT_JSON])
		print_json(stdout, describe_tag(&view));
	else
		print_tag(&view);
	view_free(&view);
	return status;
}

static enum status conclude(struct cli *cli, int ret)
{
	return ret ? fail_call(cli, ret) : finish(cli, tag_result(cli));
}

static enum status change_field(struct cli *cli, enum rfid_field_id id)
{
	uint8_t value;

	if (!strcmp(cli->argv[0], "lock"))
		return open_reader(cli, RFID_OPEN_WRITE) ?:
		       conclude(cli, rfid_lock_field(cli->reader, &cli->call, id));
	return parse_byte(cli->argv[0], &value) ?: open_reader(cli, RFID_OPEN_WRITE) ?:
	       conclude(cli, rfid_set_field(cli->reader, &cli->call, id, value));
}

enum status cmd_afi(struct cli *cli)
{
	return change_field(cli, RFID_FIELD_AFI);
}

enum status cmd_dsfid(struct cli *cli)
{
	return change_field(cli, RFID_FIELD_DSFID);
}

enum status cmd_state(struct cli *cli)
{
	static const char *const names[] = {
		[RFID_TAG_STATE_READY]		= "ready",
		[RFID_TAG_STATE_SELECTED]	= "select",
		[RFID_TAG_STATE_QUIET]		= "quiet",
	};

	for (size_t state = RFID_TAG_STATE_READY; state < ARRAY_SIZE(names); state++)
		if (!strcmp(cli->argv[0], names[state]))
			return open_reader(cli, RFID_OPEN_WRITE) ?:
			       conclude(cli, rfid_set_tag_state(cli->reader, &cli->call, state));
	return usage("the state is select, quiet or ready, not '%s'", cli->argv[0]);
}

enum status cmd_password(struct cli *cli)
{
	struct rfid_password password = {};

	return parse_hex("HEX", cli->argv[0], password.bytes, RFID_MAX_PASSWORD, &password.len) ?:
	       open_reader(cli, RFID_OPEN_WRITE) ?:
	       conclude(cli, rfid_set_password(cli->reader, &cli->call, &password));
}
