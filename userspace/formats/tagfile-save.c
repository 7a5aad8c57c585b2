// SPDX-License-Identifier: LGPL-2.1-or-later
/* The formats by name, what each can hold, and writing a file atomically. */
#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>
#include <unistd.h>

#include "tagfile-internal.h"

#define FORMAT_NAMES	"json, bin, proxmark, eml, nfc or rfid"
/* Names left over from processes that had our ID and crashed */
#define TEMP_ATTEMPTS	100

static const struct format {
	const char *name;
	int (*write)(const struct tagfile *tag, FILE *out, struct errmsg *err);
	bool needs_memory;
	bool has_uid;
} formats[] = {
	[TAGFILE_FORMAT_AUTO]		= { "auto", NULL, false, false },
	[TAGFILE_FORMAT_JSON]		= { "json", native_write, false, true },
	[TAGFILE_FORMAT_BIN]		= { "bin", raw_write_bin, true, false },
	[TAGFILE_FORMAT_PROXMARK]	= { "proxmark", proxmark_write, true, true },
	[TAGFILE_FORMAT_EML]		= { "eml", raw_write_eml, true, false },
	[TAGFILE_FORMAT_NFC]		= { "nfc", flipper_write_nfc, false, true },
	[TAGFILE_FORMAT_RFID]		= { "rfid", flipper_write_rfid, false, true },
};

const char *tagfile_format_name(enum tagfile_format format)
{
	return formats[format].name;
}

static enum tagfile_format format_by_name(const char *name)
{
	size_t i;

	for (i = 0; name && i < ARRAY_SIZE(formats); i++)
		if (!strcasecmp(name, formats[i].name))
			return i;
	return TAGFILE_FORMAT_AUTO;
}

static const char *extension(const char *path)
{
	const char *slash = strrchr(path, '/'), *base = slash ? slash + 1 : path;
	const char *dot = strrchr(base, '.');

	return dot && dot != base ? dot + 1 : NULL;
}

/* The format that the extension stands for, or TAGFILE_FORMAT_AUTO */
enum tagfile_format tagfile_format_of(const char *path)
{
	return format_by_name(extension(path));
}

int tagfile_pick_format(const char *name, const char *path, enum tagfile_format *format,
			struct errmsg *err)
{
	const char *wanted = name ?: extension(path);

	*format = wanted ? format_by_name(wanted) : TAGFILE_FORMAT_JSON;
	if (*format != TAGFILE_FORMAT_AUTO)
		return 0;
	return errmsg_set(err, -EINVAL, "%s '%.40s'; choose " FORMAT_NAMES,
			  name ? "there is no format" : "no format has the extension", wanted);
}

static void notice(struct errmsg *msg, bool applies, const char *what)
{
	if (applies)
		errmsg_set(msg, 0, "%s%s%s", msg->text, *msg->text ? "; " : "", what);
}

static bool has_lock_state(const struct tagfile *flat, enum tagfile_lock state)
{
	const struct tagfile_area *area = flat->areas;

	return flat->n_areas && memchr(area->locks, state, area->size / tagfile_lock_unit(flat));
}

/* Tells what a foreign format did to everything but the readable memory. */
static void list_changes(const struct tagfile *flat, enum tagfile_format id, struct errmsg *msg)
{
	bool has_locks = formats[id].has_uid && flat->type == TAGFILE_ISO15693;
	bool any_byte = flat->afi.known || flat->dsfid.known || flat->ic_reference.known;
	bool all_bytes = flat->afi.known && flat->dsfid.known && flat->ic_reference.known;
	bool any_locked = has_lock_state(flat, TAGFILE_LOCKED) ||
			  flat->afi.lock == TAGFILE_LOCKED || flat->dsfid.lock == TAGFILE_LOCKED;
	bool any_unknown = has_lock_state(flat, TAGFILE_LOCK_UNKNOWN) ||
			   flat->afi.lock == TAGFILE_LOCK_UNKNOWN ||
			   flat->dsfid.lock == TAGFILE_LOCK_UNKNOWN;

	notice(msg, !formats[id].has_uid && (flat->uid_len || flat->type != TAGFILE_UNKNOWN),
	       "the type and UID are left out");
	notice(msg, !has_locks && any_byte, "AFI, DSFID and IC reference are left out");
	notice(msg, !has_locks && any_locked, "the locks are left out");
	notice(msg, has_locks && any_unknown, "locks that could not be read appear as open");
	notice(msg, has_locks && id == TAGFILE_FORMAT_PROXMARK && !all_bytes,
	       "an unknown AFI, DSFID or IC reference appears as 00");
	notice(msg, flat->n_areas && memchr(flat->areas[0].unread, true, flat->areas[0].size),
	       "the secret words appear as zeroes");
	notice(msg, flat->truncated, "nothing says that the tag has more memory");
	if (*msg->text)
		errmsg_prefix(msg, 0, "in format \"%s\"", formats[id].name);
}

static int write_foreign(const struct tagfile *tag, enum tagfile_format id, FILE *out,
			 struct errmsg *msg)
{
	const struct format *format = &formats[id];
	struct tagfile flat;
	int ret;

	ret = tagfile_flatten(tag, &flat, msg);
	if (!ret && format->needs_memory && !flat.n_areas)
		ret = errmsg_set(msg, -EOPNOTSUPP, "it holds memory, and the tag has none");
	ret = ret ?: format->write(&flat, out, msg);

	if (!ret && msg)
		list_changes(&flat, id, msg);
	if (ret == -EOPNOTSUPP && msg)
		errmsg_set(msg, ret, "format \"%s\" does not suit this tag: %s; use \"json\"",
			   format->name, msg->text);
	tagfile_free(&flat);
	return ret;
}

int tagfile_encode(const struct tagfile *tag, enum tagfile_format format, uint8_t **data,
		   size_t *len, struct errmsg *msg)
{
	char *content = NULL;
	bool failed;
	FILE *out;
	int ret;

	*data = NULL;
	if (format == TAGFILE_FORMAT_AUTO || format >= ARRAY_SIZE(formats))
		return errmsg_set(msg, -EINVAL, "choose a format: " FORMAT_NAMES);
	if (tagfile_check(tag, msg))
		return -EINVAL;
	out = open_memstream(&content, len);
	if (!out)
		return errmsg_errno(msg, -ENOMEM);

	if (msg)
		msg->text[0] = '\0';
	if (format == TAGFILE_FORMAT_JSON)
		ret = native_write(tag, out, msg);
	else
		ret = write_foreign(tag, format, out, msg);

	failed = ferror(out);
	if (fclose(out) || failed)
		ret = errmsg_errno(msg, -ENOMEM);
	if (ret)
		free(content);
	else
		*data = (uint8_t *)content;
	return ret;
}

static int write_all(int fd, const uint8_t *data, size_t len)
{
	ssize_t done;

	for (; len; data += done, len -= done) {
		done = write(fd, data, len);
		if (done < 0)
			return -errno;
	}
	return 0;
}

/* A pipe or a device cannot be replaced. */
static int write_in_place(const char *path, const uint8_t *data, size_t len)
{
	int ret, fd = open(path, O_WRONLY | O_CLOEXEC | O_NOCTTY);

	if (fd < 0)
		return -errno;
	ret = write_all(fd, data, len);
	return close(fd) && !ret ? -errno : ret;
}

static int create_temp(const char *dir, char *name, size_t size, mode_t mode)
{
	int attempt, fd = -1;

	for (attempt = 0; attempt < TEMP_ATTEMPTS; attempt++) {
		if ((size_t)snprintf(name, size, "%s/.rfid-%d-%d", dir, getpid(), attempt) >= size)
			return -ENAMETOOLONG;
		fd = open(name, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, mode);
		if (fd >= 0 || errno != EEXIST)
			break;
	}
	return fd < 0 ? -errno : fd;
}

/* Only root may give a file away, and not every file system has modes. */
static bool inherit_access(int fd, const struct stat *old)
{
	bool same_owner = !fchown(fd, old->st_uid, old->st_gid);

	return !fchmod(fd, old->st_mode & 0777) && same_owner;
}

/* The file is complete by now, so a directory that cannot be synced is no failure. */
static void sync_directory(const char *dir)
{
	int fd = open(dir, O_RDONLY | O_DIRECTORY | O_CLOEXEC);

	if (fd >= 0) {
		fsync(fd);
		close(fd);
	}
}

static int replace(const char *path, const struct stat *old, const uint8_t *data, size_t len)
{
	char copy[PATH_MAX], temp[PATH_MAX];
	const char *dir;
	int fd, ret;

	if ((size_t)snprintf(copy, sizeof(copy), "%s", path) >= sizeof(copy))
		return -ENAMETOOLONG;
	dir = dirname(copy);
	fd = create_temp(dir, temp, sizeof(temp), old ? 0600 : 0666);
	if (fd < 0)
		return fd;
	if (old)
		inherit_access(fd, old);

	ret = write_all(fd, data, len);
	if (!ret && fsync(fd))
		ret = -errno;
	if (close(fd) && !ret)
		ret = -errno;
	if (!ret && rename(temp, path))
		ret = -errno;

	if (ret)
		unlink(temp);
	else
		sync_directory(dir);
	return ret;
}

static int write_file(const char *path, const uint8_t *data, size_t len)
{
	char target[PATH_MAX];
	struct stat old;

	if (!strcmp(path, "-"))
		return fflush(stdout) ? -errno : write_all(STDOUT_FILENO, data, len);
	if (stat(path, &old))
		return errno == ENOENT ? replace(path, NULL, data, len) : -errno;
	if (!S_ISREG(old.st_mode))
		return write_in_place(path, data, len);

	/* A rename would pass over write protection, and replace a link instead of its target. */
	if (access(path, W_OK) || !realpath(path, target))
		return -errno;
	return replace(target, &old, data, len);
}

int tagfile_save(const struct tagfile *tag, const char *path, enum tagfile_format format,
		 struct errmsg *msg)
{
	uint8_t *data = NULL;
	size_t len = 0;
	int ret = 0;

	if (format == TAGFILE_FORMAT_AUTO)
		ret = tagfile_pick_format(NULL, path, &format, msg);
	ret = ret ?: tagfile_encode(tag, format, &data, &len, msg);
	if (!ret) {
		ret = write_file(path, data, len);
		if (ret)
			errmsg_errno(msg, ret);
	}
	free(data);
	if (ret)
		errmsg_prefix(msg, ret, "%s", strcmp(path, "-") ? path : "standard output");
	return ret;
}
