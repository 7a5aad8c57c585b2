// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Resuming after a restart. A file has the ID of the boot, and then a line for each reader:
 * its number, its instance, and the last event that the broker has acknowledged.
 */
#include <fcntl.h>
#include <unistd.h>

#include "mqtt.h"

#define STATE_FILE	"positions"
#define MAX_CURSORS	4096

/* A file that lags behind costs only duplicates. */
#define SAVE_INTERVAL_NS	(100ULL * NS_PER_MS)

/**
 * struct cursor - how far the events of a reader have come
 * @position: the last one that the broker has
 * @followed: the monitor has told of this reader
 */
struct cursor {
	struct position position;
	bool followed;
};

static struct cursor *cursors;
static size_t num_cursors;
static char *path, *new_path;
static bool restarted, unsaved;
static uint64_t next_save_ns;

static struct cursor *get_cursor(uint32_t reader)
{
	for (size_t i = 0; i < num_cursors; i++)
		if (cursors[i].position.reader == reader)
			return &cursors[i];
	cursors = must(reallocarray(cursors, num_cursors + 1, sizeof(*cursors)));
	cursors[num_cursors] = (struct cursor){ .position.reader = reader };
	return &cursors[num_cursors++];
}

static int write_file(void)
{
	FILE *file = fopen(new_path, "we");

	if (!file)
		return -errno;
	fprintf(file, "%s\n", boot_id());
	for (size_t i = 0; i < num_cursors; i++)
		fprintf(file, "%" PRIu32 " %" PRIu64 " %" PRIu64 "\n", cursors[i].position.reader,
			cursors[i].position.instance, cursors[i].position.seq);
	return fclose(file) || rename(new_path, path) ? -errno : 0;
}

static void read_file(FILE *file)
{
	struct position position;
	char boot[40];

	restarted = true;
	if (fscanf(file, "%39s", boot) == 1 && strcmp(boot, boot_id()))
		return;
	while (num_cursors < MAX_CURSORS &&
	       fscanf(file, "%" SCNu32 " %" SCNu64 " %" SCNu64, &position.reader,
		      &position.instance, &position.seq) == 3)
		get_cursor(position.reader)->position = position;
	if (!feof(file))
		report("%s is damaged; some events may be sent again", path);
}

/* Without a @directory, nothing is resumed. */
int resume_load(const char *directory)
{
	FILE *file;

	if (!directory)
		return 0;
	path = format_text("%s/" STATE_FILE, directory);
	new_path = format_text("%s.new", path);
	file = fopen(path, "re");
	if (!file && errno != ENOENT)
		return -errno;
	if (file) {
		read_file(file);
		fclose(file);
	}
	return write_file();
}

void resume_save(bool at_once)
{
	static int last_result;
	int ret;

	if (!path || !unsaved)
		return;
	if (!at_once && now_ns() < next_save_ns) {
		wake_at(next_save_ns);
		return;
	}
	ret = write_file();
	if (ret && ret != last_result)
		report("cannot write %s: %s", path, strerror(-ret));
	last_result = ret;
	unsaved = ret;
	next_save_ns = now_ns() + SAVE_INTERVAL_NS;
}

void resume_acknowledge(const struct position *position)
{
	struct cursor *cursor = get_cursor(position->reader);

	if (cursor->position.instance != position->instance)
		return;
	cursor->position.seq = position->seq;
	unsaved = true;
}

/* sysfs gives each new device a new inode. Returns 0 if the reader has gone. */
static uint64_t find_instance(uint32_t reader)
{
	char *device = format_text("/sys/class/rfid/rfid%u", reader);
	struct stat status;
	int ret = stat(device, &status);

	free(device);
	return ret ? 0 : status.st_ino;
}

/* Queues what the ring holds between @from and @state. Returns the last seq that it queued. */
static uint64_t replay(const struct position *from, const struct rfid_notice *state,
		       const char *name)
{
	char *node = format_text("/dev/rfid%u", from->reader);
	int fd = open(node, O_RDONLY | O_NONBLOCK | O_CLOEXEC | O_NOCTTY);
	struct rfid_notice notice = *state;
	uint64_t seq = from->seq;

	if (fd < 0 || lseek(fd, seq + 1, SEEK_SET) < 0) {
		report("cannot resume from %s: %s", node, strerror(errno));
	} else {
		while (read(fd, &notice.event, sizeof(notice.event)) == sizeof(notice.event) &&
		       notice.event.seq > seq && notice.event.seq <= state->event.seq) {
			notice.lost = notice.event.seq - seq - 1;
			seq = notice.event.seq;
			outbox_add(&notice, name, from->instance);
		}
	}
	if (fd >= 0)
		close(fd);
	free(node);
	return seq;
}

/* Queues an event, and before the first of a reader those that an earlier run has not sent. */
void resume_take(const struct rfid_notice *notice, const char *name)
{
	const struct rfid_event *event = &notice->event;
	bool initial = event->flags & RFID_EVENT_FLAG_INITIAL;
	struct cursor *cursor = get_cursor(event->reader);
	struct position *position = &cursor->position;
	struct rfid_notice copy = *notice;

	if (!cursor->followed) {
		uint64_t instance = find_instance(event->reader);

		if (initial && !restarted)
			position->seq = event->seq;
		else if (!initial || instance != position->instance || position->seq > event->seq)
			position->seq = 0;
		position->instance = instance;
		if (initial && position->seq < event->seq)
			copy.lost += event->seq - replay(position, notice, name);
		unsaved = true;
		next_save_ns = 0;
	}
	cursor->followed = event->type != RFID_EVENT_REMOVED;
	outbox_add(&copy, name, position->instance);
}
