/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A keyboard made with uinput. */
#ifndef RFIDCTL_KEYBOARD_H
#define RFIDCTL_KEYBOARD_H

#include "rfidctl.h"

struct keyboard;

enum status keyboard_new(const char *layout, const char *characters, struct keyboard **keyboard);
enum status keyboard_plug(struct keyboard *keyboard);
int keyboard_fd(const struct keyboard *keyboard);
void keyboard_read_leds(struct keyboard *keyboard);
enum status keyboard_type_line(struct keyboard *keyboard, const char *text);
void keyboard_free(struct keyboard *keyboard);

#endif
