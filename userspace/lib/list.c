// SPDX-License-Identifier: LGPL-2.1-or-later
/* Finding readers in sysfs and /dev. */
#include <dirent.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "claim.h"
#include "internal.h"

#define PREFIX "rfid"

bool rfid_is_node_name(const char *name)
{
	const char *digits;

	if (strncmp(name, PREFIX, strlen(PREFIX)))
		return false;
	digits = name + strlen(PREFIX);
	return *digits && !digits[strspn(digits, "0123456789")];
}

static int is_reader(const struct dirent *entry)
{
	return rfid_is_node_name(entry->d_name);
}

/* Returns how many entries rfidN the directory has, and each N in rising order. */
int rfid_scan_numbers(const char *directory, uint32_t **numbers)
{
	struct dirent **entries;
	int count = scandir(directory, &entries, is_reader, versionsort);

	*numbers = NULL;
	if (count < 0)
		return -errno;
	*numbers = calloc(count + 1, sizeof(**numbers));
	for (int i = 0; i < count; i++) {
		if (*numbers)
			(*numbers)[i] = strtoul(entries[i]->d_name + strlen(PREFIX), NULL, 10);
		free(entries[i]);
	}
	free(entries);
	return *numbers ? count : -ENOMEM;
}

char *rfid_node_path(uint32_t number, char path[NODE_PATH_SIZE])
{
	snprintf(path, NODE_PATH_SIZE, DEV_DIR "/" PREFIX "%" PRIu32, number);
	return path;
}

static bool read_attribute(uint32_t number, const char *name, char value[RFID_MAX_NAME])
{
	char path[64];
	FILE *file;
	bool found;

	snprintf(path, sizeof(path), CLASS_DIR "/" PREFIX "%" PRIu32 "/%s", number, name);
	file = fopen(path, "re");
	if (!file)
		return false;
	found = fgets(value, RFID_MAX_NAME, file);
	fclose(file);
	value[found ? strcspn(value, "\n") : 0] = '\0';
	return found;
}

bool rfid_describe(uint32_t number, struct rfid_info *info)
{
	char text[RFID_MAX_NAME];

	*info = (struct rfid_info){ .number = number, .address = RFID_NO_ADDRESS };
	if (!read_attribute(number, "protocol", info->protocol))
		return false;
	read_attribute(number, "port", info->port);
	read_attribute(number, "model", info->model);
	read_attribute(number, "hardware", info->hardware);
	read_attribute(number, "firmware", info->firmware);
	if (read_attribute(number, "address", text))
		info->address = strtoul(text, NULL, 10);

	/* Last, so that a reader which went away meanwhile is left out. */
	if (!read_attribute(number, "state", text))
		return false;
	info->state = strcmp(text, "online") ? RFID_READER_OFFLINE : RFID_READER_ONLINE;
	return true;
}

int rfid_list(struct rfid_info **readers)
{
	uint32_t *numbers;
	int count = rfid_scan_numbers(CLASS_DIR, &numbers);
	int found = 0;

	*readers = NULL;
	if (count < 0)
		return count == -ENOENT ? -ENOPKG : count;
	*readers = calloc(count + 1, sizeof(**readers));
	for (int i = 0; *readers && i < count; i++)
		found += rfid_describe(numbers[i], *readers + found);
	free(numbers);
	return *readers ? found : -ENOMEM;
}
