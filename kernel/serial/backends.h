/* SPDX-License-Identifier: GPL-2.0-only */
/* The two ways in which a port comes to be. Each can be left out of the build. */
#ifndef RFID_BACKENDS_H
#define RFID_BACKENDS_H

#include <linux/rfid_serial.h>

#ifdef CONFIG_RFID_LDISC
int rfid_ldisc_register(void);
void rfid_ldisc_unregister(void);
#else
static inline int rfid_ldisc_register(void) { return 0; }
static inline void rfid_ldisc_unregister(void) { }
#endif

#ifdef CONFIG_RFID_SERDEV
int rfid_serdev_register(struct rfid_serial_family *family);
void rfid_serdev_unregister(struct rfid_serial_family *family);
#else
static inline int rfid_serdev_register(struct rfid_serial_family *family) { return 0; }
static inline void rfid_serdev_unregister(struct rfid_serial_family *family) { }
#endif

#endif
