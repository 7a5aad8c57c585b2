// SPDX-License-Identifier: LGPL-2.1-or-later
/* The handle of a reader, and the calls on the reader itself. */
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "claim.h"
#include "internal.h"

/* /dev decides and not sysfs, since a container may have been given one reader of many. */
static int only_reader(char *path)
{
	uint32_t *numbers;
	int count = rfid_scan_numbers(DEV_DIR, &numbers);

	if (count == 1)
		rfid_node_path(numbers[0], path);
	free(numbers);
	if (count > 1)
		return -EDESTADDRREQ;
	return count == 1 ? 0 : count ?: -ENOENT;
}

static int resolve(const char *name, char path[PATH_MAX])
{
	int length;

	if (!name)
		return only_reader(path);
	length = snprintf(path, PATH_MAX, "%s%s", strchr(name, '/') ? "" : DEV_DIR "/", name);
	return length < PATH_MAX ? 0 : -ENAMETOOLONG;
}

static int open_path(const char *path, unsigned int flags, struct rfid_reader **reader)
{
	int mode = flags & RFID_OPEN_WRITE ? O_RDWR : O_RDONLY;
	struct rfid_info info;
	int fd, ret;

	/* A tty that was named by mistake must not wait for a carrier. */
	fd = open(path, mode | O_CLOEXEC | O_NOCTTY | O_NONBLOCK);
	if (fd < 0)
		return -errno;
	ret = call_ioctl(fd, RFID_IOC_GET_INFO, &info);
	if (ret && ret != -ENODEV)
		ret = -ENOTTY;
	if (!ret && fcntl(fd, F_SETFL, 0))
		ret = -errno;
	if (!ret) {
		*reader = malloc(sizeof(**reader));
		ret = *reader ? 0 : -ENOMEM;
	}
	if (ret)
		close(fd);
	else
		(*reader)->fd = fd;
	return ret;
}

/* The number may have passed to another reader meanwhile, so the open node is asked again. */
static int open_named(const char *name, unsigned int flags, struct rfid_reader **reader)
{
	char path[NODE_PATH_SIZE], found[RFID_READER_NAME_SIZE];
	struct rfid_info info;
	uint32_t number;
	uint64_t now;
	int ret;

	ret = rfid_find_named(name, &number);
	if (ret)
		return ret;
	ret = open_path(rfid_node_path(number, path), flags, reader);
	if (ret)
		return ret;
	now = rfid_now_ns();
	if (!rfid_get_info(*reader, &info) && rfid_find_name(info.port, info.address, now, found) &&
	    !strcasecmp(found, name))
		return 0;
	rfid_close(*reader);
	*reader = NULL;
	return -ENOENT;
}

int rfid_open(const char *name, unsigned int flags, struct rfid_reader **reader)
{
	const char *given_name = name ? rfid_name_in(name) : NULL;
	char path[PATH_MAX];

	*reader = NULL;
	if (flags & ~RFID_OPEN_WRITE)
		return -EINVAL;
	if (given_name)
		return open_named(given_name, flags, reader);
	return resolve(name, path) ?: open_path(path, flags, reader);
}

/* Opens the node only if its path does not tell the number, since not everybody may. */
int rfid_resolve_number(const char *name, uint32_t *number)
{
	const char *given_name = rfid_name_in(name);
	char path[PATH_MAX], real[PATH_MAX];
	struct rfid_reader *reader;
	struct rfid_info info;
	int ret, end = 0;

	if (given_name)
		return rfid_find_named(given_name, number);
	ret = resolve(name, path);
	if (ret)
		return ret;
	if (realpath(path, real) && sscanf(real, DEV_DIR "/rfid%u%n", number, &end) == 1 &&
	    !real[end])
		return 0;
	ret = open_path(path, 0, &reader);
	if (ret)
		return ret;
	ret = rfid_get_info(reader, &info);
	if (!ret)
		*number = info.number;
	rfid_close(reader);
	return ret;
}

void rfid_close(struct rfid_reader *reader)
{
	if (reader)
		close(reader->fd);
	free(reader);
}

int rfid_fd(const struct rfid_reader *reader)
{
	return reader->fd;
}

int rfid_get_info(struct rfid_reader *reader, struct rfid_info *info)
{
	return call_ioctl(reader->fd, RFID_IOC_GET_INFO, info);
}

int rfid_reset(struct rfid_reader *reader)
{
	return call_ioctl(reader->fd, RFID_IOC_RESET, NULL);
}

int rfid_restore_defaults(struct rfid_reader *reader)
{
	return call_ioctl(reader->fd, RFID_IOC_RESTORE_DEFAULTS, NULL);
}

int rfid_save_settings(struct rfid_reader *reader)
{
	return call_ioctl(reader->fd, RFID_IOC_SAVE_SETTINGS, NULL);
}

int rfid_configured(struct rfid_reader *reader)
{
	int ret = call_ioctl(reader->fd, RFID_IOC_CONFIGURED, NULL);

	/* A module without this call never waits for it. */
	return ret == -ENOTTY ? 0 : ret;
}

int rfid_beep(struct rfid_reader *reader, uint32_t count, uint32_t duration_ms)
{
	struct rfid_beep beep = { .count = count, .duration_ms = duration_ms };

	return call_ioctl(reader->fd, RFID_IOC_BEEP, &beep);
}

static int eeprom_call(struct rfid_reader *reader, unsigned long request,
		       struct rfid_eeprom *outcome, struct rfid_range range)
{
	struct rfid_eeprom arg = { .range = range };
	int ret = call_ioctl(reader->fd, request, &arg);

	if (outcome)
		*outcome = arg;
	return ret;
}

int rfid_read_eeprom(struct rfid_reader *reader, struct rfid_eeprom *outcome, uint32_t offset,
		     void *data, size_t length)
{
	return eeprom_call(reader, RFID_IOC_READ_EEPROM, outcome, make_range(offset, data, length));
}

int rfid_write_eeprom(struct rfid_reader *reader, struct rfid_eeprom *outcome, uint32_t offset,
		      const void *data, size_t length)
{
	return eeprom_call(reader, RFID_IOC_WRITE_EEPROM, outcome,
			   make_range(offset, data, length));
}

int rfid_raw(struct rfid_reader *reader, const void *request, size_t length, void *reply,
	     size_t size)
{
	struct rfid_raw raw = {
		.request = (uintptr_t)request,
		.request_len = saturate(length),
		.reply = (uintptr_t)reply,
		.reply_size = size < RFID_MAX_RAW_REPLY ? size : RFID_MAX_RAW_REPLY,
	};

	return call_ioctl(reader->fd, RFID_IOC_RAW, &raw) ?: (int)raw.reply_len;
}
