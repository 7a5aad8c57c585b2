/* SPDX-License-Identifier: GPL-2.0-only */
/* Every difference between the kernels that we build for, from 6.1 on. */
#ifndef RFID_COMPAT_H
#define RFID_COMPAT_H

#include <linux/hrtimer.h>
#include <linux/version.h>
#include <linux/workqueue.h>
#include <net/genetlink.h>

#if LINUX_VERSION_CODE >= KERNEL_VERSION(6, 4, 0)
#include <linux/hex.h>
#endif

#if LINUX_VERSION_CODE >= KERNEL_VERSION(6, 12, 0)
#include <linux/unaligned.h>
#else
#include <asm/unaligned.h>
#endif

#if LINUX_VERSION_CODE < KERNEL_VERSION(6, 6, 0)
#define rfid_tty_flag_t		char
#define rfid_tty_count_t	int
#else
#define rfid_tty_flag_t		u8
#define rfid_tty_count_t	size_t
#endif

#if LINUX_VERSION_CODE < KERNEL_VERSION(6, 8, 0)
#define rfid_serdev_count_t	int
#elif LINUX_VERSION_CODE < KERNEL_VERSION(6, 9, 0)
#define rfid_serdev_count_t	ssize_t
#else
#define rfid_serdev_count_t	size_t
#endif

#if LINUX_VERSION_CODE < KERNEL_VERSION(6, 2, 0)
#define rfid_uevent_const
#else
#define rfid_uevent_const	const
#endif

#if LINUX_VERSION_CODE < KERNEL_VERSION(6, 13, 0)
static inline void rfid_hrtimer_setup(struct hrtimer *timer,
				      enum hrtimer_restart (*function)(struct hrtimer *),
				      clockid_t clock, enum hrtimer_mode mode)
{
	hrtimer_init(timer, clock, mode);
	timer->function = function;
}

#define hrtimer_setup rfid_hrtimer_setup
#endif

/* Before, a workqueue was per-CPU unless it asked not to be. */
#if LINUX_VERSION_CODE < KERNEL_VERSION(6, 17, 0)
#define WQ_PERCPU		0
#endif

/*
 * Stable kernels have the first flag backported. Where it exists, the second
 * still compiles, and restricts nothing.
 */
#ifdef GENL_MCAST_CAP_NET_ADMIN
#define RFID_MCAST_NET_ADMIN	GENL_MCAST_CAP_NET_ADMIN
#else
#define RFID_MCAST_NET_ADMIN	GENL_UNS_ADMIN_PERM
#endif

#endif
