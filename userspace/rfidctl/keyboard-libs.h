/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The functions of libevdev and libxkbcommon, once load_keyboard_libs() has succeeded. */
#ifndef RFIDCTL_KEYBOARD_LIBS_H
#define RFIDCTL_KEYBOARD_LIBS_H

#include <libevdev/libevdev-uinput.h>
#include <xkbcommon/xkbcommon.h>

#include "rfidctl.h"

struct libevdev_functions {
	typeof(libevdev_enable_event_code) *enable_event_code;
	typeof(libevdev_free) *free;
	typeof(libevdev_new) *new;
	typeof(libevdev_set_id_bustype) *set_id_bustype;
	typeof(libevdev_set_name) *set_name;
	typeof(libevdev_uinput_create_from_device) *uinput_create_from_device;
	typeof(libevdev_uinput_destroy) *uinput_destroy;
	typeof(libevdev_uinput_write_event) *uinput_write_event;
};

struct xkb_functions {
	typeof(xkb_context_include_path_append_default) *context_include_path_append_default;
	typeof(xkb_context_new) *context_new;
	typeof(xkb_context_set_log_fn) *context_set_log_fn;
	typeof(xkb_context_unref) *context_unref;
	typeof(xkb_keymap_mod_get_index) *keymap_mod_get_index;
	typeof(xkb_keymap_new_from_names) *keymap_new_from_names;
	typeof(xkb_keymap_unref) *keymap_unref;
	typeof(xkb_state_key_get_utf32) *state_key_get_utf32;
	typeof(xkb_state_new) *state_new;
	typeof(xkb_state_unref) *state_unref;
	typeof(xkb_state_update_key) *state_update_key;
	typeof(xkb_state_update_mask) *state_update_mask;
};

extern struct libevdev_functions libevdev;
extern struct xkb_functions xkb;

enum status load_keyboard_libs(void);

#endif
