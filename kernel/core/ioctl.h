/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef RFID_IOCTL_H
#define RFID_IOCTL_H

#include <linux/string.h>
#include <linux/types.h>
#include <linux/xarray.h>

struct rfid_device;

/**
 * struct rfid_client - an open file, as its ioctls see it
 * @rd: the reader
 * @mode: how it was opened
 * @restarts: see restart.c
 */
struct rfid_client {
	struct rfid_device *rd;
	fmode_t mode;
	struct xarray restarts;
};

#define rfid_is_zero(field)	(!memchr_inv(&(field), 0, sizeof(field)))

long rfid_ioctl(struct rfid_client *client, unsigned int cmd, unsigned long arg);

/* Those on a tag. @arg is a copy of the user's structure. */
int rfid_ioctl_get_tag(struct rfid_client *client, void *arg);
int rfid_ioctl_list_tags(struct rfid_client *client, void *arg);
int rfid_ioctl_read(struct rfid_client *client, void *arg);
int rfid_ioctl_write(struct rfid_client *client, void *arg);
int rfid_ioctl_fill(struct rfid_client *client, void *arg);
int rfid_ioctl_batch(struct rfid_client *client, void *arg);
int rfid_ioctl_lock(struct rfid_client *client, void *arg);
int rfid_ioctl_get_locks(struct rfid_client *client, void *arg);
int rfid_ioctl_set_field(struct rfid_client *client, void *arg);
int rfid_ioctl_lock_field(struct rfid_client *client, void *arg);
int rfid_ioctl_set_tag_state(struct rfid_client *client, void *arg);
int rfid_ioctl_set_password(struct rfid_client *client, void *arg);

#endif
