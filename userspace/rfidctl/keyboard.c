// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * A keyboard sends keys and not characters, so the keys depend on the layout and on
 * Caps Lock. The keypad is never used, and so Num Lock has no bearing.
 */
#include "keyboard.h"

#ifdef HAVE_KEYBOARD

#include <fcntl.h>
#include <time.h>
#include <unistd.h>

#include "keyboard-libs.h"

#define UINPUT_NODE	"/dev/uinput"
#define DEVICE_NAME	"rfidctl type"
#define NUM_ASCII	128
#define NUM_MODIFIERS	2

/* XKB numbers the keys as X11 does. */
#define XKB_OFFSET	8

/* evdev keeps as few as 64 events for a client, which a UID in one burst would overrun. */
#define KEY_PAUSE_NS	(4 * NS_PER_MS)

/* The modifiers that are held, then the key; 0 for none. */
struct stroke {
	uint16_t modifiers[NUM_MODIFIERS];
	uint16_t key;
};

/**
 * struct keyboard - the device, and how to type with it
 * @strokes: for each character, without and with Caps Lock
 * @caps_lock: as the desktop or the console has set our LED
 * @fd: of uinput
 * @device: the input device
 */
struct keyboard {
	struct stroke strokes[NUM_ASCII][2];
	bool caps_lock;
	int fd;
	struct libevdev_uinput *device;
};

static const struct stroke levels[] = {
	{},
	{ .modifiers = { KEY_LEFTSHIFT } },
	{ .modifiers = { KEY_RIGHTALT } },
	{ .modifiers = { KEY_RIGHTALT, KEY_LEFTSHIFT } },
};

static uint32_t character_of(struct xkb_keymap *keymap, const struct stroke *stroke, bool caps_lock)
{
	xkb_mod_mask_t caps = 1U << xkb.keymap_mod_get_index(keymap, XKB_MOD_NAME_CAPS);
	struct xkb_state *state = must(xkb.state_new(keymap));
	uint32_t character;

	xkb.state_update_mask(state, 0, 0, caps_lock ? caps : 0, 0, 0, 0);
	for (int i = 0; i < NUM_MODIFIERS; i++)
		if (stroke->modifiers[i])
			xkb.state_update_key(state, stroke->modifiers[i] + XKB_OFFSET,
					     XKB_KEY_DOWN);
	character = xkb.state_key_get_utf32(state, stroke->key + XKB_OFFSET);
	xkb.state_unref(state);
	return character;
}

/* Takes the first stroke that gives each character, so the one with the fewest modifiers. */
static void find_strokes(struct keyboard *keyboard, struct xkb_keymap *keymap, bool caps_lock)
{
	for (size_t level = 0; level < ARRAY_SIZE(levels); level++) {
		struct stroke stroke = levels[level];

		for (stroke.key = KEY_1; stroke.key <= KEY_SLASH; stroke.key++) {
			uint32_t character = character_of(keymap, &stroke, caps_lock);

			if (character < NUM_ASCII && !keyboard->strokes[character][caps_lock].key)
				keyboard->strokes[character][caps_lock] = stroke;
		}
	}
}

static void log_nothing(struct xkb_context *context, enum xkb_log_level level, const char *fmt,
			va_list args)
{
	(void)context, (void)level, (void)fmt, (void)args;
}

static enum status load_layout(struct keyboard *keyboard, const char *layout)
{
	struct xkb_context *context = must(xkb.context_new(XKB_CONTEXT_NO_DEFAULT_INCLUDES |
							   XKB_CONTEXT_NO_ENVIRONMENT_NAMES));
	const struct xkb_rule_names names = { .layout = layout };
	struct xkb_keymap *keymap;

	xkb.context_set_log_fn(context, log_nothing);
	xkb.context_include_path_append_default(context);
	keymap = xkb.keymap_new_from_names(context, &names, XKB_KEYMAP_COMPILE_NO_FLAGS);
	xkb.context_unref(context);
	if (!keymap)
		return fail(ENOENT,
			    "there is no layout '%s'; the package xkb-data has them, and xkeyboard-config(7) lists them",
			    layout);
	find_strokes(keyboard, keymap, false);
	find_strokes(keyboard, keymap, true);
	xkb.keymap_unref(keymap);
	return STATUS_DONE;
}

/* Fails unless @layout has each of @characters, which are ASCII. */
enum status keyboard_new(const char *layout, const char *characters, struct keyboard **result)
{
	struct keyboard *keyboard = must(calloc(1, sizeof(*keyboard)));
	enum status status = load_keyboard_libs() ?: load_layout(keyboard, layout);

	keyboard->fd = -1;
	*result = keyboard;
	for (const char *c = characters; !status && *c; c++) {
		const struct stroke *strokes = keyboard->strokes[(unsigned char)*c];

		if (!strokes[false].key || !strokes[true].key)
			status = fail(EINVAL, "the layout '%s' has no key for '%c'", layout, *c);
	}
	return status;
}

static enum status fail_uinput(int error)
{
	const char *step = "";

	if (error == EACCES)
		step = "; join the group 'uinput' and log in again, or use rfid-type.service";
	if (error == ENOENT || error == ENODEV)
		step = "; load its module with 'sudo modprobe uinput'";
	return fail(error, UINPUT_NODE ": %s%s", strerror(error), step);
}

enum status keyboard_plug(struct keyboard *keyboard)
{
	struct libevdev *description;
	int ret;

	keyboard->fd = open(UINPUT_NODE, O_RDWR | O_NONBLOCK | O_CLOEXEC);
	if (keyboard->fd < 0)
		return fail_uinput(errno);

	description = must(libevdev.new());
	libevdev.set_name(description, DEVICE_NAME);
	libevdev.set_id_bustype(description, BUS_VIRTUAL);
	/* udev calls a device a keyboard only if it has the keys from Esc on. */
	for (unsigned int key = KEY_ESC; key <= KEY_CAPSLOCK; key++)
		libevdev.enable_event_code(description, EV_KEY, key, NULL);
	libevdev.enable_event_code(description, EV_KEY, KEY_RIGHTALT, NULL);
	libevdev.enable_event_code(description, EV_LED, LED_CAPSL, NULL);
	ret = libevdev.uinput_create_from_device(description, keyboard->fd, &keyboard->device);
	libevdev.free(description);
	return ret ? fail_uinput(-ret) : STATUS_DONE;
}

/* When it is readable, call keyboard_read_leds(): uinput keeps only a few events. */
int keyboard_fd(const struct keyboard *keyboard)
{
	return keyboard->fd;
}

void keyboard_read_leds(struct keyboard *keyboard)
{
	struct input_event event;

	while (read(keyboard->fd, &event, sizeof(event)) == sizeof(event))
		if (event.type == EV_LED && event.code == LED_CAPSL)
			keyboard->caps_lock = event.value;
}

static int send_key(struct keyboard *keyboard, uint16_t key, bool down)
{
	const struct timespec pause = { .tv_nsec = KEY_PAUSE_NS };
	int ret;

	if (!key)
		return 0;
	ret = libevdev.uinput_write_event(keyboard->device, EV_KEY, key, down);
	if (!ret)
		ret = libevdev.uinput_write_event(keyboard->device, EV_SYN, SYN_REPORT, 0);
	nanosleep(&pause, NULL);
	return ret;
}

static int send_stroke(struct keyboard *keyboard, const struct stroke *stroke)
{
	const uint16_t keys[] = { stroke->modifiers[0], stroke->modifiers[1], stroke->key };
	int ret = 0;

	for (size_t i = 0; !ret && i < ARRAY_SIZE(keys); i++)
		ret = send_key(keyboard, keys[i], true);
	for (size_t i = ARRAY_SIZE(keys); !ret && i--;)
		ret = send_key(keyboard, keys[i], false);
	return ret;
}

/* @text has only the characters given to keyboard_new(). A signal does not cut it short. */
enum status keyboard_type_line(struct keyboard *keyboard, const char *text)
{
	static const struct stroke enter = { .key = KEY_ENTER };
	int ret = 0;

	for (; !ret && *text; text++) {
		const struct stroke *strokes = keyboard->strokes[(unsigned char)*text];

		keyboard_read_leds(keyboard);
		ret = send_stroke(keyboard, &strokes[keyboard->caps_lock]);
	}
	if (!ret)
		ret = send_stroke(keyboard, &enter);
	return ret ? fail_uinput(-ret) : STATUS_DONE;
}

/* Also after a failure of keyboard_new(). */
void keyboard_free(struct keyboard *keyboard)
{
	if (keyboard->device)
		libevdev.uinput_destroy(keyboard->device);
	if (keyboard->fd >= 0)
		close(keyboard->fd);
	free(keyboard);
}

#endif
