// SPDX-License-Identifier: GPL-2.0-or-later
/* The commands, and their help. */
#include <limits.h>

#include "rfidctl.h"

#define DATA_OPTIONS	(OPT(TEXT) | OPT(RAW) | OPT(FILE))
#define DATA_SYNOPSIS	"OFFSET (HEX... | --text TEXT | --file FILE [--raw])"
#define DATA_DETAILS \
	"TEXT is written as it is, with no end mark. FILE holds hex, or with --raw the\n" \
	"bytes themselves; - is standard input."
#define REPEAT_DELAY_HELP \
	"  --repeat-delay SECONDS  ignore a tag that has just arrived before\n"
#define CONFIRMED	"--uid E004011012345678 --irreversible"

const struct command commands[] = {
	{ "attach", cmd_attach, 0, 1,
	  OPT(PROTOCOL) | OPT(BAUD) | OPT(ADDRESS) | OPT(SCAN) | OPT(RS485) | OPT(BACKGROUND) |
	  OPT(TIMEOUT) | OPT(FORCE) | OPT(SET) | OPT(ALL) | OPT(CONFIG),
	  "(PORT [OPTION]... | --all)", "find the readers on a serial port",
	  "PORT is a tty, tcp://HOST:PORT, rfc2217://HOST:PORT, or the name of a reader in\n"
	  "/etc/rfid/readers.conf. What that file says of the port applies.\n\n"
	  "  --protocol P       megaset, rf300, easyident-hf, easyident-lf or feig; or one\n"
	  "                     that is never detected: " LISTEN_ONLY_NAMES "\n"
	  "  --baud N           the speed; like the protocol, detected if not given\n"
	  "  --address LIST     the readers on a bus, such as 1,2,5-9\n"
	  "  --scan             try every bus address; takes up to two minutes\n"
	  "  --rs485            put the UART into RS-485 mode\n"
	  "  --background       return once the nodes exist\n"
	  "  --timeout SECONDS  give up by then; 30 with --background\n"
	  "  --force            go on although another process has the port open\n"
	  "  --set CONTROL=VALUE\n"
	  "                     set this before the first tag is reported; can be repeated\n"
	  "  --all              keep each port of the settings attached, across replugs\n"
	  "  --config FILE      take the settings from this file",
	  "attach /dev/ttyUSB0 --background\n"
	  "attach /dev/ttyS1 --protocol megaset --address 1-4 --rs485\n"
	  "attach /dev/ttyUSB0 --set hold-off=900 --set auto-read-length=8" },
	{ "detach", cmd_detach, 1, 1, OPT(CONFIG), "PORT [--config FILE]",
	  "let go of a serial port", NULL, "detach /dev/ttyUSB0" },
	{ "configure", cmd_configure, 0, 0, OPT(DEVICE) | OPT(CONFIG) | OPT(NAMES),
	  "[--config FILE] [--names]", "apply the settings to readers that are attached",
	  "udev runs this for the readers that the firmware describes. --names only brings\n"
	  "their names and the links in /dev/rfid up to date.",
	  "configure\n-d rfid0 configure" },
	{ "list", cmd_list, 0, 0, OPT(DEVICE), "", "list the readers", NULL, "list" },
	{ "info", cmd_info, 0, 0, OPT(DEVICE), "", "show what a reader is and can do", NULL,
	  "-d rfid1 info" },
	{ "watch", cmd_watch, 0, 0, OPT(DEVICE) | OPT(COUNT) | OPT(SCANS) | OPT(REPEAT_DELAY),
	  "[--scans] [--repeat-delay SECONDS] [--count N]",
	  "follow tags and readers as they come and go",
	  "It starts with the present state.\n\n"
	  "  --scans                 show only the arrivals that a program may act on\n"
	  "  --repeat-delay SECONDS  likewise, and none of a tag that has just arrived before\n"
	  "  --count N               end after N lines",
	  "watch\n-d rfid0 --json watch\n-d front-door watch --scans --repeat-delay 5" },
	{ "run", cmd_run, 1, INT_MAX,
	  OPT(DEVICE) | OPT(REPEAT_DELAY) | OPT(LEFT) | OPT(TIMEOUT) | OPT(MAX_AGE),
	  "[OPTION]... -- COMMAND [ARGUMENT]...", "run a command for each scan",
	  "Commands run one at a time, with no shell. The tag is in RFID_UID, RFID_TYPE,\n"
	  "RFID_BADGE, RFID_DATA and RFID_TEXT, and the reader in RFID_READER and RFID_NAME.\n\n"
	  REPEAT_DELAY_HELP
	  "  --left                  run it again when the tag leaves, with RFID_EVENT=left\n"
	  "  --timeout SECONDS       end a command that runs for longer\n"
	  "  --max-age SECONDS       drop a scan that has waited for longer; 3 by default",
	  "-d front-door run --repeat-delay 5 -- printenv RFID_UID\n"
	  "-d jukebox run --left -- ./jukebox.sh" },
	{ "type", cmd_type, 0, 0, OPT(DEVICE) | OPT(REPEAT_DELAY) | OPT(FORMAT) | OPT(LAYOUT),
	  "[OPTION]...", "type each scan and Enter, as a keyboard",
	  "  --format FORMAT         uid, or the number on an EM4100 badge:\n"
	  "                          " BADGE_FORMATS "\n"
	  "  --layout LAYOUT         that of the desktop, such as fr or 'de(neo)'; else us\n"
	  REPEAT_DELAY_HELP
	  "\nIt needs the right to write /dev/uinput, which the group 'uinput' has.",
	  "-d desk type\n-d desk type --format dez10 --layout fr" },
	{ "tags", cmd_tags, 0, 0, OPT(DEVICE), "", "list the tags in the field", NULL, "tags" },
	{ "tag", cmd_tag, 0, 0, TAG_OPTIONS, "", "show the tag in the field", NULL,
	  "tag\ntag --wait=10" },
	{ "read", cmd_read, 0, 2, TAG_OPTIONS | OPT(RAW), "[OFFSET LENGTH] [--raw]",
	  "read the tag's memory",
	  "By default all user memory. A terminal gets a dump, anything else a line of hex;\n"
	  "--raw gives the bytes themselves.",
	  "read 0 16\nread 0x10 4 --raw > part.bin" },
	{ "write", cmd_write, 1, INT_MAX, TAG_OPTIONS | DATA_OPTIONS, DATA_SYNOPSIS,
	  "write the tag's memory", DATA_DETAILS,
	  "write 0 de ad be ef\nwrite 0 --text Hello\nwrite 0x10 --file part.bin --raw" },
	{ "fill", cmd_fill, 1, 3, TAG_OPTIONS, "BYTE [OFFSET LENGTH]", "set bytes to one value",
	  "BYTE is hex. By default all user memory is set.", "fill 00\nfill ff 16 32" },
	{ "batch", cmd_batch, 1, INT_MAX, TAG_OPTIONS, "STEP...", "read, write and fill in one go",
	  "A step is " BATCH_STEPS ".",
	  "batch read 0 8 write 8 CAFE fill 00 16 4" },
	{ "dump", cmd_dump, 1, 1, TAG_OPTIONS | OPT(FORMAT), "FILE [--format FORMAT]",
	  "save the tag to a file",
	  "FORMAT is json (our own, for any tag), bin, proxmark, eml, nfc or rfid. By default\n"
	  "the extension decides.",
	  "dump pallet.json\ndump label.nfc" },
	{ "restore", cmd_restore, 1, 1, TAG_OPTIONS | OPT(FORMAT) | OPT(LOCK) | OPT(FORCE),
	  "FILE [--format FORMAT] [--lock] [--force]", "write a file to the tag's user memory",
	  "  --lock   then lock the blocks that are locked in the file\n"
	  "  --force  allow a tag of another size, if the file fits",
	  "restore pallet.json" },
	{ "show", cmd_show, 1, 1, OPT(FORMAT), "FILE [--format FORMAT]",
	  "show the tag in a file, without a reader",
	  "It prints the chip, the locks, any NDEF message or library item, and the memory.",
	  "show label.nfc\n--json show pallet.json" },
	{ "convert", cmd_convert, 2, 2, OPT(FORMAT) | OPT(FROM),
	  "FILE NEW [--format FORMAT] [--from FORMAT]", "save a tag file in another format",
	  "  --format FORMAT  that of NEW; by default its extension decides\n"
	  "  --from FORMAT    that of FILE, where its content is ambiguous",
	  "convert label.nfc label.json\nconvert label.json pm3.json --format proxmark" },
	{ "ndef read", cmd_ndef_read, 0, 0, TAG_OPTIONS, "", "show what a phone would read", NULL,
	  "ndef read" },
	{ "ndef write", cmd_ndef_write, 0, 0,
	  TAG_OPTIONS | OPT(TEXT) | OPT(LANGUAGE) | OPT(URI) | OPT(FORCE),
	  "(--text TEXT [--language CODE] | --uri URI) [--force]",
	  "write a text or a link for a phone",
	  "A blank tag is formatted; --force formats one that holds other data.",
	  "ndef write --uri https://example.org/\nndef write --text Hallo --language de" },
	{ "item read", cmd_item_read, 0, 0, TAG_OPTIONS, "", "show the library item (ISO 28560)",
	  NULL, "item read\n--json item read" },
	{ "item write", cmd_item_write, 1, INT_MAX, TAG_OPTIONS | OPT(FORCE),
	  "id=ID [ELEMENT=VALUE]... [--force]", "write a library item (ISO 28560)",
	  "It replaces the whole item; --force also replaces other data. Common elements are\n"
	  "owner (an ISIL), usage, part, parts, title, shelf, and layout (28560-3 or 28560-2).",
	  "item write id=1000000056 owner=DK-718500\n"
	  "item write id=4711 part=2 parts=3 shelf=QA268.L55 layout=28560-2" },
	{ "lock", cmd_lock, 2, 2, TAG_OPTIONS, "OFFSET LENGTH", "lock whole blocks for good", NULL,
	  "lock 0 4 " CONFIRMED },
	{ "afi", cmd_afi, 1, 1, TAG_OPTIONS, "BYTE|lock", "write or lock the application family",
	  "'rfidctl tag' shows it.", "afi 07\nafi lock " CONFIRMED },
	{ "dsfid", cmd_dsfid, 1, 1, TAG_OPTIONS, "BYTE|lock", "write or lock the storage format",
	  "'rfidctl tag' shows it.", "dsfid 3e\ndsfid lock " CONFIRMED },
	{ "state", cmd_state, 1, 1, TAG_OPTIONS, "select|quiet|ready",
	  "change the state of an ISO 15693 tag", "A quiet tag is found by its UID only.",
	  "state quiet\nstate ready --uid E004011012345678" },
	{ "password", cmd_password, 1, 1, TAG_OPTIONS, "HEX", "give the tag a new password", NULL,
	  "password 12345678 --password 00000000 --uid 0A0B0C0D --irreversible" },
	{ "get", cmd_get, 0, 1, OPT(DEVICE), "[CONTROL]", "show the reader's settings and counters",
	  "Without a name it shows all controls, and the values that they take.", "get\nget rf" },
	{ "set", cmd_set, 1, INT_MAX, OPT(DEVICE), "CONTROL=VALUE...", "change settings", NULL,
	  "set relay=on\nset auto-read-offset=0 auto-read-length=16" },
	{ "pulse", cmd_pulse, 2, 2, OPT(DEVICE), "CONTROL SECONDS",
	  "switch a relay, buzzer or LED on for a time",
	  "It returns at once, and the kernel switches the output off again.",
	  "pulse relay 2\npulse buzzer 0.1" },
	{ "beep", cmd_beep, 0, 1, OPT(DEVICE) | OPT(DURATION), "[COUNT | --duration MS]",
	  "make a sound", NULL, "beep 2\nbeep --duration 500" },
	{ "save", cmd_save, 0, 0, OPT(DEVICE), "", "make the reader keep its settings", NULL,
	  "save" },
	{ "defaults", cmd_defaults, 0, 0, OPT(DEVICE), "", "give the reader its factory settings",
	  NULL, "defaults" },
	{ "reset", cmd_reset, 0, 0, OPT(DEVICE), "", "restart the reader", NULL, "reset" },
	{ "eeprom read", cmd_eeprom_read, 0, 2, OPT(DEVICE) | OPT(RAW), "[OFFSET LENGTH] [--raw]",
	  "read the reader's own memory", NULL, "eeprom read 64 16" },
	{ "eeprom write", cmd_eeprom_write, 1, INT_MAX, OPT(DEVICE) | DATA_OPTIONS,
	  DATA_SYNOPSIS, "write the reader's own memory", DATA_DETAILS, "eeprom write 64 CAFE" },
	{ "raw", cmd_raw, 0, INT_MAX, OPT(DEVICE) | OPT(TEXT), "(HEX... | --text TEXT)",
	  "send a native telegram, past every guard",
	  "MEGASET takes the command and its payload, the RF300 a whole telegram with its\n"
	  "length byte, easyident NAME[,ARGUMENTS] without counter and sum.",
	  "raw --text GER\nraw 06 04 00 01 00 00 00" },
	{ "trace", cmd_trace, 0, 0, OPT(DEVICE) | OPT(COUNT) | OPT(RECORD),
	  "[--count N] [--record FILE]", "show the traffic on the line",
	  "--record writes it to a new file, which 'rfid-sim replay' plays. The file holds\n"
	  "the UIDs and data of tags, but no passwords.",
	  "trace\n-d rfid0 trace --count 20\n-d rfid0 trace --record door.capture" },
	{ "check", cmd_check, 0, 0, TAG_OPTIONS | OPT(WRITE), "[--write]",
	  "test a reader, and print a report for a bug tracker",
	  "Put a tag on the reader first. Nothing is changed; --write also writes to user\n"
	  "memory, and puts the old bytes back. UIDs are masked.",
	  "check\ncheck --write > report.txt" },
	{}
};

void print_overview(FILE *out)
{
	fputs("Usage: rfidctl [-d READER] [--json] COMMAND [ARGUMENT]...\n\nCommands:\n", out);
	for (const struct command *command = commands; command->name; command++)
		fprintf(out, "  %-14s%s\n", command->name, command->summary);
	fputs("\nOptions:\n"
	      "  -d, --device READER  rfid0, a name or a path; needed if there are several\n"
	      "      --json           print JSON\n"
	      "  -h, --help           describe a command, with examples\n"
	      "      --version        print the version\n"
	      "\nTo begin:\n"
	      "  sudo rfidctl attach /dev/ttyUSB0 --background\n"
	      "  rfidctl tag --wait\n", out);
}

void print_help(const struct command *command)
{
	const char *line = command->examples;

	printf("Usage: rfidctl %s%s%s\n\n%c%s.\n", command->name, *command->synopsis ? " " : "",
	       command->synopsis, command->summary[0] - 'a' + 'A', command->summary + 1);
	if (command->details)
		printf("\n%s\n", command->details);
	if (command->options & OPT(UID))
		puts("\nOptions of every tag command:\n"
		     "  --uid UID         touch this tag only\n"
		     "  --wait[=SECONDS]  wait for the tag\n"
		     "  --password HEX    open a protected tag\n"
		     "  --irreversible    with --uid, allow what cannot be undone\n"
		     "  --verify          read everything twice, and every write back\n"
		     "  --no-verify       read no write back");
	puts("\nExamples:");
	while (*line) {
		int length = strcspn(line, "\n");

		printf("  rfidctl %.*s\n", length, line);
		line += length + !!line[length];
	}
}
