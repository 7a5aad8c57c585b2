// SPDX-License-Identifier: GPL-2.0-or-later
/* type: each scan as keystrokes. */
#include "keyboard.h"
#include "librfid-formats.h"
#include "scans.h"

#ifdef HAVE_KEYBOARD

#define DIGITS		"0123456789"
#define HEX_DIGITS	DIGITS "ABCDEF"
#define DEFAULT_LAYOUT	"us"

/**
 * struct format - a way to spell a tag
 * @name: as rfid_badge_number() has it, for a badge
 * @characters: those that the layout must have
 * @badge: only an EM4100 has such a number
 */
struct format {
	const char *name;
	const char *characters;
	bool badge;
};

static const struct format formats[] = {
	{ .name = "uid", .characters = HEX_DIGITS },
	{ .name = "dez10", .characters = DIGITS, .badge = true },
	{ .name = "dez8", .characters = DIGITS, .badge = true },
	{ .name = "wiegand26", .characters = DIGITS ",", .badge = true },
	{ .name = "ik2", .characters = DIGITS, .badge = true },
	{ .name = "unique", .characters = HEX_DIGITS, .badge = true },
};

static const struct format *find_format(const char *name)
{
	for (size_t i = 0; i < ARRAY_SIZE(formats); i++)
		if (!strcmp(formats[i].name, name))
			return &formats[i];
	return NULL;
}

static enum status type_scan(struct keyboard *keyboard, const struct format *format,
			     const struct scan *scan)
{
	char number[RFID_BADGE_TEXT_SIZE];

	if (!format->badge)
		return keyboard_type_line(keyboard, scan->uid);
	if (scan->event.tag_type == RFID_TAG_EM4100 &&
	    !rfid_badge_number(&scan->event.uid, format->name, number))
		return keyboard_type_line(keyboard, number);
	fail(EMEDIUMTYPE, "%s: not typed, as only an EM4100 badge has a %s number", scan->label,
	     format->name);
	return STATUS_DONE;
}

static enum status type_scans(struct keyboard *keyboard, const struct format *format,
			      struct scan_queue *queue)
{
	enum status status = STATUS_DONE;

	inform("waiting for scans");
	while (!status && !interrupted()) {
		struct scan *scan = scan_queue_take(queue);

		if (scan)
			status = type_scan(keyboard, format, scan);
		else
			scan_queue_wait(queue, keyboard_fd(keyboard), -1);
		free(scan);
		keyboard_read_leds(keyboard);
		if (!status)
			status = scan_queue_fill(queue);
	}
	return status;
}

enum status cmd_type(struct cli *cli)
{
	const struct format *format = find_format(cli->opt[OPT_FORMAT] ?: "uid");
	const char *layout = cli->opt[OPT_LAYOUT] ?: DEFAULT_LAYOUT;
	struct keyboard *keyboard;
	struct scan_queue queue;
	enum status status;

	if (!format)
		return usage("--format: '%s' is not uid, " BADGE_FORMATS, cli->opt[OPT_FORMAT]);
	if (strchr(layout, ','))
		return usage("--layout takes one layout, the one that is active on the desktop");

	status = keyboard_new(layout, format->characters, &keyboard) ?:
		 scan_queue_open(&queue, cli);
	if (!status) {
		status = keyboard_plug(keyboard) ?: type_scans(keyboard, format, &queue);
		scan_queue_close(&queue);
	}
	keyboard_free(keyboard);
	return status;
}

#else

enum status cmd_type(struct cli *cli)
{
	(void)cli;
	return fail(EOPNOTSUPP,
		    "this rfidctl cannot type: it was built without libevdev and libxkbcommon");
}

#endif
