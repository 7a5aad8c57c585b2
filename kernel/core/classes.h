/* SPDX-License-Identifier: GPL-2.0-only */
/* A reader's LEDs, pins and EEPROM in the classes that Linux has for them. */
#ifndef RFID_CLASSES_H
#define RFID_CLASSES_H

#include <linux/types.h>

struct nvmem_device;
struct rfid_device;
struct rfid_gpio;
struct rfid_leds;

/**
 * struct rfid_classes - under op_lock; each pointer is NULL if the reader has no such thing
 * @added: the classes have been offered this reader
 * @leds: its LEDs
 * @gpio: its relay and inputs
 * @nvmem: its EEPROM
 */
struct rfid_classes {
	bool added;
	struct rfid_leds *leds;
	struct rfid_gpio *gpio;
	struct nvmem_device *nvmem;
};

#if defined(CONFIG_RFID_LEDS) || defined(CONFIG_RFID_GPIO) || defined(CONFIG_RFID_NVMEM)
void rfid_classes_add(struct rfid_device *rd);
void rfid_classes_remove(struct rfid_device *rd);
#else
static inline void rfid_classes_add(struct rfid_device *rd) { }
static inline void rfid_classes_remove(struct rfid_device *rd) { }
#endif

#ifdef CONFIG_RFID_GPIO
void rfid_gpio_input(struct rfid_device *rd, u32 id, bool level);
void rfid_gpio_exit(void);
#else
static inline void rfid_gpio_input(struct rfid_device *rd, u32 id, bool level) { }
static inline void rfid_gpio_exit(void) { }
#endif

/* For classes.c. Each is removed whether or not anything was added. */
int rfid_leds_add(struct rfid_device *rd);
void rfid_leds_remove(struct rfid_device *rd);
int rfid_gpio_add(struct rfid_device *rd);
void rfid_gpio_remove(struct rfid_device *rd);
int rfid_nvmem_add(struct rfid_device *rd);
void rfid_nvmem_remove(struct rfid_device *rd);

#endif
