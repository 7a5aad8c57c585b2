// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Waits for a tag and prints its UID and first bytes, with no library.
 *
 *	cc plain-ioctl.c -o plain-ioctl
 *	./plain-ioctl /dev/rfid0
 */
#include <fcntl.h>
#include <stdint.h>
#include <stdio.h>
#include <sys/ioctl.h>

#include <linux/rfid.h>

static void print_hex(const char *label, const uint8_t *bytes, size_t count)
{
	printf("%s ", label);
	for (size_t i = 0; i < count; i++)
		printf("%02X", bytes[i]);
	putchar('\n');
}

int main(int argc, char **argv)
{
	const char *path = argc > 1 ? argv[1] : "/dev/rfid0";
	struct rfid_call call = { .wait_ms = RFID_WAIT_FOREVER };
	struct rfid_transfer transfer = {};
	int fd = open(path, O_RDONLY);
	uint8_t data[4];

	if (fd < 0 || ioctl(fd, RFID_IOC_GET_TAG, &call)) {
		perror(path);
		return 1;
	}
	print_hex("uid", call.tag.uid.bytes, call.tag.uid.len);
	if (call.tag.user_size < sizeof(data))
		return 0;

	/* With the UID, the read fails if another tag has taken its place. */
	transfer.call.uid = call.tag.uid;
	transfer.range.offset = call.tag.user_offset;
	transfer.range.length = sizeof(data);
	transfer.range.data = (uintptr_t)data;
	if (ioctl(fd, RFID_IOC_READ, &transfer)) {
		perror("read");
		return 1;
	}
	print_hex("data", data, sizeof(data));
	return 0;
}
