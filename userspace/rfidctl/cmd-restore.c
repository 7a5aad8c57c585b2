// SPDX-License-Identifier: GPL-2.0-or-later
/* restore. All that can be refused is refused before the first write. */
#include <sys/param.h>

#include "tags.h"

/* Memory without blocks is compared in pieces, as a call for each byte would take too long. */
#define BLOCKLESS_UNIT	64

/**
 * struct target - an area of user memory, and what the file has for it
 * @offset: its first byte
 * @size: how much of it the file covers
 * @unit: bytes that are compared and written as one
 * @from: the area of the file that covers it
 * @old: what the tag holds
 * @new: what it shall hold
 * @states: the &enum rfid_lock_state of each byte
 */
struct target {
	uint32_t offset;
	uint32_t size;
	uint32_t unit;
	const struct tagfile_area *from;
	uint8_t *old;
	uint8_t *new;
	uint8_t *states;
};

struct restore {
	struct cli *cli;
	struct tagfile file;
	struct target targets[RFID_MAX_AREAS];
	size_t count;
	uint32_t written;
	uint32_t unchanged;
	uint32_t locked;
};

static enum status check_match(const struct restore *job, const struct tagfile *shape)
{
	const struct tagfile *file = &job->file;
	size_t size = tagfile_size(file), room = tagfile_size(shape);
	const char *path = job->cli->argv[0];

	if (file->type != TAGFILE_UNKNOWN && file->type != shape->type)
		return fail(EMEDIUMTYPE,
			    "%s is of type %s, but the tag is %s; use a tag of that type",
			    path, tagfile_type_name(file->type), tagfile_type_name(shape->type));
	if (!size)
		return fail(EMEDIUMTYPE, "%s holds no memory, and a UID cannot be written", path);
	if (job->cli->opt[OPT_LOCK] && file->block_size && file->block_size != shape->block_size)
		return fail(EMEDIUMTYPE,
			    "%s has blocks of %u bytes, the tag of %u; leave --lock out",
			    path, file->block_size, shape->block_size);
	for (size_t i = 0; i < file->n_areas; i++) {
		const struct tagfile_area *area = &file->areas[i];
		const struct tagfile_area *home = tagfile_area_at(shape, area->offset);

		if (!home || area->offset - home->offset + area->size > home->size)
			return fail(EMEDIUMTYPE,
				    "the %zu bytes of %s do not fit the tag's %zu; use a larger tag",
				    size, path, room);
	}
	if (size != room && size != job->cli->call.tag.size && !job->cli->opt[OPT_FORCE])
		return fail(EMEDIUMTYPE,
			    "%s holds %zu bytes, but the tag has %zu; if the file is whole, --force writes it",
			    path, size, room);
	return STATUS_DONE;
}

static void find_targets(struct restore *job)
{
	const struct rfid_tag *tag = &job->cli->call.tag;

	for (int i = 0; i < tag->num_areas; i++) {
		const struct rfid_area *area = &tag->areas[i];
		const struct tagfile_area *from = tagfile_area_at(&job->file, area->offset);
		struct target *target = &job->targets[job->count];

		if (!from || !is_user_memory(area))
			continue;
		target->offset = area->offset;
		target->size = MIN(area->size, from->offset + from->size - area->offset);
		target->unit = area->block_size > 1 ? area->block_size : BLOCKLESS_UNIT;
		target->from = from;
		target->old = must(calloc(3, target->size));
		target->new = target->old + target->size;
		target->states = target->new + target->size;
		job->count++;
	}
}

static enum status compare(struct cli *cli, struct target *target)
{
	uint32_t skip = target->offset - target->from->offset;
	int ret;

	ret = transfer(cli, RFID_SEGMENT_READ, target->offset, target->old, target->size) ?:
	      read_locks(cli, target->offset, target->states, target->size);
	if (ret) {
		cli->call.done = 0;
		return fail_call(cli, ret);
	}
	for (uint32_t i = 0; i < target->size; i++) {
		target->new[i] = target->from->unread[skip + i] ? target->old[i] :
				 target->from->data[skip + i];
		if (target->new[i] != target->old[i] && target->states[i] == RFID_LOCK_LOCKED)
			return fail(EROFS,
				    "byte %u of the tag is locked and differs from the file; nothing was written",
				    target->offset + i);
	}
	return STATUS_DONE;
}

static bool differs(const struct restore *job, const struct target *target, uint32_t at)
{
	(void)job;
	return memcmp(target->old + at, target->new + at, MIN(target->unit, target->size - at));
}

static bool needs_lock(const struct restore *job, const struct target *target, uint32_t at)
{
	uint32_t place = target->offset - target->from->offset + at;

	return job->file.block_size && target->states[at] != RFID_LOCK_LOCKED &&
	       target->from->locks[place / job->file.block_size] == TAGFILE_LOCKED;
}

/* Moves @at to the next run of units that pass @test, and returns its length, or 0. */
static uint32_t next_run(const struct restore *job, const struct target *target, uint32_t *at,
			 bool (*test)(const struct restore *, const struct target *, uint32_t))
{
	uint32_t end;

	while (*at < target->size && !test(job, target, *at))
		*at += target->unit;
	for (end = *at; end < target->size && test(job, target, end);)
		end += target->unit;
	return end > *at ? MIN(end, target->size) - *at : 0;
}

static enum status write_changes(struct restore *job, const struct target *target)
{
	uint32_t length;

	job->unchanged += target->size;
	for (uint32_t at = 0; (length = next_run(job, target, &at, differs)); at += length) {
		int ret = transfer(job->cli, RFID_SEGMENT_WRITE, target->offset + at,
				   target->new + at, length);

		if (ret) {
			job->cli->call.done += job->written;
			return fail_call(job->cli, ret);
		}
		job->written += length;
		job->unchanged -= length;
	}
	return STATUS_DONE;
}

static enum status lock_blocks(struct restore *job, const struct target *target)
{
	uint32_t length;

	for (uint32_t at = 0; (length = next_run(job, target, &at, needs_lock)); at += length) {
		int ret = rfid_lock(job->cli->reader, &job->cli->call, target->offset + at, length);

		if (ret) {
			inform("the data is on the tag, but locking from byte %u failed",
			       target->offset + at);
			return fail_call(job->cli, ret);
		}
		job->locked += length;
	}
	return STATUS_DONE;
}

static enum status carry_out(struct restore *job)
{
	struct cli *cli = job->cli;
	enum status status = STATUS_DONE;
	struct json_object *result;

	find_targets(job);
	if (!job->count)
		return fail(EROFS, "the file has nothing for the user memory of this tag");
	if (cli->opt[OPT_LOCK] && !(cli->info.capabilities & RFID_CAP_LOCK))
		return fail_reader(cli, -EOPNOTSUPP, "--lock");
	for (size_t i = 0; !status && i < job->count; i++)
		status = compare(cli, &job->targets[i]);
	for (size_t i = 0; !status && i < job->count; i++)
		status = write_changes(job, &job->targets[i]);
	for (size_t i = 0; !status && cli->opt[OPT_LOCK] && i < job->count; i++)
		status = lock_blocks(job, &job->targets[i]);
	if (status)
		return status;

	if (job->file.truncated)
		inform("%s holds only the first 256 blocks of its tag", cli->argv[0]);
	if (!cli->opt[OPT_JSON])
		printf("%u bytes written, %u unchanged, %u locked\n", job->written, job->unchanged,
		       job->locked);
	result = tag_result(cli);
	add_number(result, "written", job->written);
	add_number(result, "unchanged", job->unchanged);
	add_number(result, "newly_locked", job->locked);
	return finish(cli, result);
}

enum status cmd_restore(struct cli *cli)
{
	enum tagfile_format format = TAGFILE_FORMAT_AUTO;
	struct restore job = { .cli = cli };
	struct tagfile shape = {};
	enum status status;
	struct errmsg err;
	int ret;

	if (cli->opt[OPT_FORMAT] &&
	    tagfile_pick_format(cli->opt[OPT_FORMAT], cli->argv[0], &format, &err))
		return usage("%s", err.text);
	if (cli->opt[OPT_LOCK] && !(cli->call.flags & RFID_CALL_IRREVERSIBLE))
		return fail(EPERM,
			    "--lock is irreversible; if you mean it, give both --uid UID and --irreversible");
	ret = tagfile_load(&job.file, cli->argv[0], format, &err);
	if (ret)
		return fail(ret, "%s", err.text);

	status = open_tag(cli, RFID_OPEN_WRITE) ?: need_memory_access(cli) ?:
		 lay_out_image(&cli->call.tag, &shape) ?: check_match(&job, &shape) ?:
		 carry_out(&job);
	for (size_t i = 0; i < job.count; i++)
		free(job.targets[i].old);
	tagfile_free(&shape);
	tagfile_free(&job.file);
	return status;
}
