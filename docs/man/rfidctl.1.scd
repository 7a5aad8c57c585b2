rfidctl(1)

; SPDX-License-Identifier: GPL-2.0-or-later

# NAME

rfidctl - attach serial RFID readers, and watch, read and write their tags

# SYNOPSIS

*rfidctl* [*-d* _READER_] [*--json*] _COMMAND_ [_ARGUMENT_]...

# DESCRIPTION

*rfidctl* works with the readers of the *rfid* kernel module: MEGASET
ISO-Reader, Siemens RF300, easyident HF and LF, FEIG, and listen-only 125 kHz
modules such as the RDM6300. The drivers have been tested against
*rfid-sim*(1), not against hardware.

Options may stand before or after the command. Results go to standard output,
and all else to standard error.

_HEX_, _BYTE_ and _UID_ are hex in either case, with or without spaces, colons
and *0x*. A UID has its most significant byte first. _OFFSET_ and _LENGTH_ count
bytes, in decimal (a leading zero is not octal) or in hex after *0x*. A _FILE_
of *-* is standard input or output.

# OPTIONS

*-d*, *--device* _READER_
	The reader to use: a node such as *rfid0*, a name from the settings file, or
	a path. You can leave it out if there is only one reader. Without it,
	*list*, *watch*, *run*, *type* and *trace* cover all readers.

*--json*
	Print JSON, see *JSON*.

*-h*, *--help*
	Describe the command, with examples.

*--version*
	Print the version.

Every command under *TAG COMMANDS* also takes:

*--uid* _UID_
	Use only this tag. Without this option, a command uses the tag that it finds
	first, and fails if another takes its place.

*--wait*[*=*_SECONDS_]
	Wait for the tag, for ever if no time is given. Fractions are allowed.

*--password* _HEX_
	Open a protected tag for this command.

*--irreversible*
	Together with *--uid*, allow what cannot be undone: locks, OTP memory,
	passwords and the configuration words of 125 kHz tags.

*--verify*, *--no-verify*
	*--verify* reads everything twice, and reads every write back.
	*--no-verify* reads no write back.
	By default a write is read back unless the reader checks it itself.

# PORT COMMANDS

*attach* _PORT_ [_OPTION_]...
	Give a serial port to the driver, look for readers until one answers, and
	print their nodes. The command then keeps running, and the nodes exist as
	long as it does. It ends with status 0 on SIGINT, SIGTERM, SIGHUP or
	*detach*, and with status 1 if the port goes away. It needs CAP_NET_ADMIN.

	_PORT_ is a tty; *tcp://*_HOST_*:*_PORT_ or *rfc2217://*_HOST_*:*_PORT_ for
	a serial device server; or the name of a reader in the settings. The
	settings file's entries for that port apply, and options override them.

	If the readers on a tty stay silent for 20 s, *attach* closes and reopens
	it, which revives a hung USB adapter. The nodes disappear until the readers
	answer again. If the connection to a device server is lost, *attach*
	reconnects, and the nodes stay.

	*--protocol* _P_
		*megaset*, *rf300*, *easyident-hf*, *easyident-lf* or *feig*; detected
		if left out. The listen-only *rdm6300*, *rdm630*, *id-12la* and
		*gwiot-7941e* cannot be detected, and must be named. If *attach* hears
		one of them while it searches, it fails and says which to name.

	*--baud* _N_
		The baud rate; detected if left out.

	*--address* _LIST_
		The readers on a bus, such as *1,2,5-9*. One that does not answer gets
		a node that is offline.

	*--scan*
		Try every bus address, which takes up to two minutes.

	*--rs485*
		Put the UART into RS-485 mode.

	*--background*
		Return once the nodes exist, and leave a process that holds the port.

	*--timeout* _SECONDS_
		Fail if no reader has answered by then. With *--background* the
		default is 30, or 180 with *--scan*.

	*--force*
		Go on although another process has the port open.

	*--set* _CONTROL_*=*_VALUE_
		Set this on each reader before its first tag is reported. It can be
		given 64 times. *line-latency* also applies during the search.

	*--config* _FILE_
		Take the settings from this file.

*attach* *--all* [*--config* _FILE_]
	Keep each port of the settings attached whenever it exists, until a signal
	comes. This is what *rfid.service* runs.

*detach* _PORT_ [*--config* _FILE_]
	End the *rfidctl attach* or *ldattach*(8) that holds the port, and wait
	until it has.

*configure* [*--config* _FILE_] [*--names*]
	Apply the controls in the settings file to the readers that are online, and
	give readers from the device tree or ACPI their names; udev runs it for
	those. If the file has a mistake, it applies the rest and then fails.
	*--names* only updates those names and the links in /dev/rfid.

# READER COMMANDS

*list*
	List all readers. This needs no access to their nodes.

*info*
	Print the identity and capabilities of a reader.

*watch* [*--scans*] [*--repeat-delay* _SECONDS_] [*--count* _N_]
	Print events as they happen: *added*, *removed*, *online*, *offline*,
	*arrived* and *left*; with *continuous=on* also *seen*; and with
	*watch-inputs=on* also *changed*. If *-d* gives a reader's name, that reader
	is followed across a replug. UIDs and data are shown only to users who may
	read the node.

	The first lines give the present state, and are marked as initial: *online*
	or *offline* for each reader, and *arrived* for each tag. If events are
	lost, *watch* says how many, and prints the state again. *--count* ends it
	after _N_ lines, including the initial ones.

	*--scans* prints only scans, the arrivals that a program may act on. That
	leaves out initial arrivals, those older than 3 s or from before a suspend,
	and a tag that merely stayed on its reader during an outage.
	*--repeat-delay* implies *--scans*, and also leaves out a tag that has
	arrived on the same reader within the last _SECONDS_.

*run* [_OPTION_]... *--* _COMMAND_ [_ARGUMENT_]...
	Run _COMMAND_ for each scan (see *watch --scans*), one at a time, in order and
	with no shell. Variables describe the tag; see *ENVIRONMENT*. Up to 256
	scans can wait their turn. *run* reports each command that fails or takes
	over 3 s, and each scan that it drops.

	*--repeat-delay* _SECONDS_
		As for *watch*.

	*--left*
		Run the command again when that tag leaves, or its reader goes offline.

	*--timeout* _SECONDS_
		When a command has run for this long, send SIGTERM to its process
		group, and SIGKILL at most 2 s later.

	*--max-age* _SECONDS_
		Drop a scan that has waited for this long; 3 by default.

*type* [*--format* _FORMAT_] [*--layout* _LAYOUT_] [*--repeat-delay* _SECONDS_]
	Type each scan, followed by Enter, on a virtual keyboard.
	_FORMAT_ is *uid* (the default), or
	a number printed on an EM4100 badge: *dez10*, *dez8*, *wiegand26*, *ik2* or
	*unique*. _LAYOUT_ is the XKB layout of the desktop, such as *fr* or
	*de(neo)*; by default *us*. It needs the right to write /dev/uinput, which
	the group *uinput* has.

*tags*
	Print the type and UID of each tag in the field, oldest first.

*get* [_CONTROL_]
	Print the value of one control. Without a name, list all controls with the
	values that they accept.

*set* _CONTROL_*=*_VALUE_...
	Set controls, in order. All names and values are checked first. A control
	with several flags takes a list: *tag-types=em4100,hitags*.

*pulse* _CONTROL_ _SECONDS_
	Switch a relay, buzzer or LED on, for up to an hour. It returns at once, and
	the kernel switches the output off again.

*beep* [_COUNT_ | *--duration* _MS_]
	Sound one to three short beeps, or one tone.

*reset*, *defaults*, *save*
	*reset* restarts the reader, *defaults* gives it its factory settings, and
	*save* makes it keep its present settings without power.
	*save* warns if it has stored a relay that is on.

*eeprom read* [_OFFSET_ _LENGTH_] [*--raw*]++
*eeprom write* _OFFSET_ (_HEX_... | *--text* _TEXT_ | *--file* _FILE_ [*--raw*])
	As *read* and *write*, on the reader's own memory.

*raw* (_HEX_... | *--text* _TEXT_)
	Send one telegram in the reader's own protocol, with none of the driver's
	safety checks, and print the reply in the same form, hex or text. It needs
	CAP_SYS_RAWIO. For MEGASET and FEIG, give the command and its payload. For
	the RF300, give the whole telegram with its length byte. For easyident, give
	_NAME_[*,*_ARGUMENTS_] without the counter and checksum.

*trace* [*--count* _N_] [*--record* _FILE_]
	Show the traffic live: time, port, reader, direction, bytes and meaning.
	Bytes that fitted no frame are *junk*. Bytes that may hold a password are
	left out. Needs root.

	*--record* writes the traffic of one port to a new file instead, which
	*rfid-sim replay* plays. The file holds the UIDs and data of tags, and no
	passwords; only its owner may read it.

*check* [*--write*]
	Test whether a reader and the tag on it behave as the driver assumes, and
	print a report in which UIDs are hidden, for use in a bug report. Neither
	reader nor tag is changed, unless you give *--write*, which also writes to
	user memory and then puts the old bytes back. *check* takes the options of a
	tag command, and fails if a test fails.

	On a listen-only reader, it waits for a tag for 5 s, or as long as *--wait*
	says, and tells whether the control *sightings* is set correctly. During
	that time *sightings* is 1 and *continuous* is on.

# TAG COMMANDS

*tag*
	Print the tag's type, UID, chip, maker, size, user memory and locks. For an
	EM4100 badge, also print the numbers that may be printed on it.

*read* [_OFFSET_ _LENGTH_] [*--raw*]
	Read memory, by default all user memory. On a terminal the output is a hex
	and ASCII dump; elsewhere it is one line of hex. *--raw* outputs the bytes
	themselves.

*write* _OFFSET_ (_HEX_... | *--text* _TEXT_ | *--file* _FILE_ [*--raw*])
	Write memory. _TEXT_ is written as it is, with no end mark; for text that a
	phone can read, see *ndef write*. The file holds hex, or with *--raw* the
	bytes themselves. It may also hold the output of *od -Ax -tx1*, *xxd*, *hexdump -C* or *read*;
	the addresses in it are not used.

*fill* _BYTE_ [_OFFSET_ _LENGTH_]
	Set every byte of a range to _BYTE_, by default all user memory.

*batch* _STEP_...
	Do up to 64 steps on one tag in one call:
	*read* _OFFSET_ _LENGTH_, *write* _OFFSET_ _HEX_
	and *fill* _BYTE_ _OFFSET_ _LENGTH_. Prints a line of hex for each read.

*lock* _OFFSET_ _LENGTH_
	Lock whole blocks permanently. It needs *--uid* and *--irreversible*.

*dump* _FILE_ [*--format* _FORMAT_]
	Save the tag to a file, which is replaced only once the whole tag has been
	read. _FORMAT_ is
	*json* (our own, which holds any tag), *bin*, *proxmark*, *eml*, *nfc* or
	*rfid*; by default the extension decides.

*restore* _FILE_ [*--format* _FORMAT_] [*--lock*] [*--force*]
	Write the user memory of a dump to a tag of the same type and size. Blocks
	that match are skipped. *--lock* then locks the blocks that are locked in
	the dump. *--force* allows a tag of another size, if the dump fits.

*ndef read*
	Print the NDEF records of an ISO 15693 tag, one a line.

*ndef write* (*--text* _TEXT_ [*--language* _CODE_] | *--uri* _URI_) [*--force*]
	Write one record, formatting a blank tag. A tag that is pulled away holds
	the old message, an empty one or the new one. *--force* formats a tag that
	holds other data.

*item read*
	Print the library item (ISO 28560, part 3 or 2) of an ISO 15693 tag.

*item write* *id*=_ID_ [_ELEMENT_=_VALUE_]... [*--force*]
	Replace the whole item, and set the DSFID to match. A tag that is pulled
	away holds the old item or none that is valid. *--force* overwrites a tag
	that holds other or damaged data.

	These elements are text: *id*, *title*, *shelf*, *branch*, *alt_id*,
	*alt_owner*, *marc_media*, *onix_media*, *supplier*, *product*, *gs1*,
	*order*, *invoice*, *ill_transaction*, and in part 2 *local_a*, *local_b*
	and *local_c*. *owner* and *ill_borrower* are ISILs. *usage*, *part*,
	*parts*, *media* and *supply_stage* are numbers. *layout* is *28560-3* (the
	default) or *28560-2*, and *byte_order=reversed* reverses each four bytes.

*afi* _BYTE_|*lock*, *dsfid* _BYTE_|*lock*
	Write the tag's application family identifier (AFI) or data storage format
	identifier (DSFID), or lock it permanently. *tag* shows both.

*state* *select*|*quiet*|*ready*
	Change the state of an ISO 15693 tag. A quiet tag needs *--uid*.

*password* _HEX_
	Give the tag a new password; *--password* is its present one.

Long transfers show their progress on a terminal. Ctrl-C cancels the command in
the reader, and tells how many bytes are done.

# FILE COMMANDS

These need neither a reader nor the module.

*show* _FILE_ [*--format* _FORMAT_]
	Print the tag in a file as *tag* does, then its NDEF message or library
	item, and its memory.

*convert* _FILE_ _NEW_ [*--format* _FORMAT_] [*--from* _FORMAT_]
	Save a tag file in the format that *--format* or the extension of _NEW_
	names, and say what that leaves out. *--from* names the format of _FILE_,
	where its content is ambiguous.

# JSON

A result is one line. Later versions may add keys. Bytes are upper-case hex
strings, sizes and offsets are numbers of bytes, and what is not known is left
out. A command that is not listed prints *{}*.

*list*, *attach*
	An array of objects with *reader*, *name*, *protocol*, *port*, *state*, *address*
	(on a bus), *model*, *hardware* and *firmware*.

*info*
	One such object, with *tag_types* and *capabilities* (arrays of names),
	*eeprom_size*, *eeprom_user_offset* and *controls*: an array of *name*,
	*type*, *flags*, *unit*, and *minimum* and *maximum* or *items*.

*tag*
	*type*, *uid*, *size*, *block_size*, *user_offset*, *user_size*, *maker*,
	*chip*, *afi*, *dsfid*, *ic_reference*; *areas*, an array of *offset*,
	*size*, *block_size* and *flags*; *locked* and *unlocked*, arrays of
	*offset* and *size*, where the state of a byte in neither is unknown;
	*badge*, with *dez10*, *dez8*, *wiegand26*, *ik2* and *unique*;
	*truncated* if only the first 256 blocks can be reached, and *no_access*
	if this reader can reach none.

*show*
	The keys of *tag*, *format*, and *memory*, an array of *offset* and *data*
	for the bytes that were read. *ndef* and *item* are as from *ndef read* and
	*item read*; if the content is damaged, *ndef_error* or *item_error* says how.

*convert*
	*uid*, and the *format* of the new file.

*item read*
	*uid*, and each element that the item has.

*read*, *eeprom read*
	*uid* (of a tag), *offset*, *data*.

*write*, *fill*, *lock*, *eeprom write*
	*uid* (of a tag), *offset*, *done*.

*batch*
	*uid*, *done*, and *reads*, an array of *offset* and *data*.

*dump*
	*uid*, *size*, *unread*, *truncated*. With the file *-* the dump itself is
	the result.

*restore*
	*uid*, and the bytes *written*, *unchanged* and *newly_locked*.

*ndef read*
	*uid*, *capacity*, *read_only*, and *records*, an array of *tnf*, *type*,
	*id*, *payload*, and where the record has them, *text*, *language* and *uri*.

*ndef write*, *item write*, *afi*, *dsfid*, *state*, *password*
	*uid*.

*tags*
	An array of *type* and *uid*.

*get*
	Each control's name and value: a number, or a string as *set* takes it.

*raw*
	*data*.

*watch*
	A line for each event, flushed: *event*, *reader*, *name*, *seq*, *time* (seconds of
	CLOCK_MONOTONIC), *date* (UTC, RFC 3339), *protocol*, *port*, *address*;
	for a tag *type*, *uid*, *badge*, and from auto-read *offset* and *data* or
	*error*; for *changed*, *control* and *value* (*on* or *off*); *initial* (true) for the present state; *lost*, the
	number of this reader's events that are missing before this one.

*trace*
	A line for each record: *time*, *port*, *reader*, *direction* (*tx* or
	*rx*), *length*, *data*, *meaning*.

*check*
	An object as in *list*, with *version*, *kernel* and *checks*, an array of
	*name*, *result* (*ok*, *failed*, *skipped* or *note*) and *detail*.

After a failure the last line of standard error is an object with *error* (the
name of the errno, such as *ENOMEDIUM*), *message* and, after a call on a tag or
the EEPROM, *done* and *reader_error*.

# ENVIRONMENT

*run* sets these for its command. What does not apply is empty.

*RFID_EVENT*
	*arrived* or *left*.

*RFID_UID*, *RFID_TYPE*, *RFID_BADGE*
	The UID in hex, the type of tag, and the *dez10* number of an EM4100 badge.

*RFID_READER*, *RFID_NAME*
	Such as *rfid0*, and the reader's name from the settings.

*RFID_DATA*, *RFID_TEXT*, *RFID_ERROR*
	What auto-read has read, in hex; the same as text up to the first zero byte,
	with backslashes and control characters escaped; or the name of its errno.

# FILES

/etc/rfid/readers.conf
	The settings: a section for each reader, whose heading is the reader's name.
	*port* is a path, a URL or the name of a serdev device. *protocol*, *baud*,
	*address*, *scan*, *rs485*, *force* and *timeout* are options of *attach*,
	and any other key is a control.

```
[front-door]
port = /dev/ttyS1
hold-off = 900
```

/dev/rfid/_NAME_
	A link to the node of the reader with that name.

/etc/rfid/on-scan
	The program that *rfid-run.service* runs for each scan.

/etc/rfid/run.conf, /etc/rfid/type.conf
	A line *OPTIONS="*...*"* for *rfid-run.service* and *rfid-type.service*.

# EXIT STATUS

0 done, 1 failed or interrupted, 2 wrong usage, 3 no tag.

Status 3 is also given if the tag left in the middle of a write, so part of the
data may have been written; the message and *done* say how much.

For *attach*, *watch*, *run*,
*type* and *trace*, an interrupt is the usual end and gives 0.

# EXAMPLES

```
sudo modprobe rfid
sudo rfidctl attach /dev/ttyUSB0 --background
rfidctl tag --wait
rfidctl write 0 "de ad be ef"
rfidctl read 0 16
rfidctl dump pallet.json
rfidctl ndef write --uri https://example.org/
rfidctl set auto-read-offset=0 auto-read-length=16
rfidctl --json watch
rfidctl run --repeat-delay 5 -- printenv RFID_UID
rfidctl type --format dez10 --layout fr
rfidctl lock 0 4 --uid E004011012345678 --irreversible
```

# SEE ALSO

*rfid-sim*(1), *ldattach*(8)
