// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Only "type" loads its libraries. Linked in, they would slow the start of every other
 * command, and keep rfidctl from running on a board that lacks them.
 */
#include <dlfcn.h>

#ifdef HAVE_KEYBOARD

#include "keyboard-libs.h"

#define LIBEVDEV	"libevdev.so.2"
#define LIBXKBCOMMON	"libxkbcommon.so.0"

#define FUNCTION(file, prefix, member) \
	{ .soname = file, .name = #prefix "_" #member, .pointer = &(prefix).member }

struct libevdev_functions libevdev;
struct xkb_functions xkb;

static const struct {
	const char *soname;
	const char *name;
	void *pointer;
} functions[] = {
	FUNCTION(LIBEVDEV, libevdev, enable_event_code),
	FUNCTION(LIBEVDEV, libevdev, free),
	FUNCTION(LIBEVDEV, libevdev, new),
	FUNCTION(LIBEVDEV, libevdev, set_id_bustype),
	FUNCTION(LIBEVDEV, libevdev, set_name),
	FUNCTION(LIBEVDEV, libevdev, uinput_create_from_device),
	FUNCTION(LIBEVDEV, libevdev, uinput_destroy),
	FUNCTION(LIBEVDEV, libevdev, uinput_write_event),
	FUNCTION(LIBXKBCOMMON, xkb, context_include_path_append_default),
	FUNCTION(LIBXKBCOMMON, xkb, context_new),
	FUNCTION(LIBXKBCOMMON, xkb, context_set_log_fn),
	FUNCTION(LIBXKBCOMMON, xkb, context_unref),
	FUNCTION(LIBXKBCOMMON, xkb, keymap_mod_get_index),
	FUNCTION(LIBXKBCOMMON, xkb, keymap_new_from_names),
	FUNCTION(LIBXKBCOMMON, xkb, keymap_unref),
	FUNCTION(LIBXKBCOMMON, xkb, state_key_get_utf32),
	FUNCTION(LIBXKBCOMMON, xkb, state_new),
	FUNCTION(LIBXKBCOMMON, xkb, state_unref),
	FUNCTION(LIBXKBCOMMON, xkb, state_update_key),
	FUNCTION(LIBXKBCOMMON, xkb, state_update_mask),
};

enum status load_keyboard_libs(void)
{
	for (size_t i = 0; i < ARRAY_SIZE(functions); i++) {
		void *library = dlopen(functions[i].soname, RTLD_NOW);
		void *address = library ? dlsym(library, functions[i].name) : NULL;

		if (!address)
			return fail(ELIBACC, "typing needs libevdev and libxkbcommon: %s",
				    dlerror());
		memcpy(functions[i].pointer, &address, sizeof(address));
	}
	return STATUS_DONE;
}

#endif
