/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * librfid: RFID readers from C and C++. Its structures, flags and errors are
 * those of <linux/rfid.h>.
 *
 * A call that fails returns a negative errno. The library prints nothing, never
 * exits, handles no signal and starts no thread. If a signal handler runs during a
 * waiting call, the call returns -EINTR. Descriptors are opened close-on-exec.
 *
 * Threads: there is no global state. Any number of threads may use one reader at
 * once, until one of them calls rfid_close(). Only one thread at a time may use a monitor.
 */
#ifndef LIBRFID_H
#define LIBRFID_H

#include <stddef.h>
#include <stdint.h>

#include <linux/rfid.h>

#ifdef __cplusplus
extern "C" {
#endif

#pragma GCC visibility push(default)

struct rfid_reader;
struct rfid_monitor;

/* Readers */

/**
 * rfid_list() - list the readers, which needs no access to their nodes
 * @readers: receives an array, sorted by reader number, which the caller must free()
 *
 * The capabilities, tag types and EEPROM fields are zero; rfid_get_info() has them.
 *
 * Return: the number of readers, or -ENOPKG if the module is not loaded.
 */
int rfid_list(struct rfid_info **readers);

#define RFID_READER_NAME_SIZE	64

/**
 * rfid_get_name() - get the name that the settings give a reader
 * @info: the reader, from rfid_list() or rfid_get_info()
 * @name: room for %RFID_READER_NAME_SIZE characters; empty after a failure
 *
 * Return: 0, or -ENOENT if it has none.
 */
int rfid_get_name(const struct rfid_info *info, char *name);

/**
 * enum rfid_open_flag - how a reader is opened
 * @RFID_OPEN_WRITE: allow the calls that change a tag or the reader
 */
enum rfid_open_flag {
	RFID_OPEN_WRITE = 1,
};

/**
 * rfid_open() - open a reader
 * @name: such as "rfid0"; its name from the settings, in any letter case; a path; or
 *	NULL for the only reader there is
 * @flags: &enum rfid_open_flag
 * @reader: receives the handle
 *
 * Return: 0, the error of open(2), or -ENOTTY if the file is not a reader. Without
 * a name, -ENOENT if there is no reader and -EDESTADDRREQ if there are several.
 */
int rfid_open(const char *name, unsigned int flags, struct rfid_reader **reader);

/**
 * rfid_close() - release a reader
 * @reader: the handle, or NULL
 */
void rfid_close(struct rfid_reader *reader);

/**
 * rfid_fd() - get the descriptor of a reader, for read(2), poll(2) and ioctl(2)
 * @reader: the handle, which still owns the descriptor
 *
 * Return: the descriptor.
 */
int rfid_fd(const struct rfid_reader *reader);

/**
 * rfid_get_info() - get the identity, state and capabilities of a reader
 * @reader: the handle
 * @info: receives them
 *
 * Return: 0 or a negative errno.
 */
int rfid_get_info(struct rfid_reader *reader, struct rfid_info *info);

/**
 * rfid_reset() - restart a reader
 * @reader: the handle
 *
 * Return: 0 or a negative errno.
 */
int rfid_reset(struct rfid_reader *reader);

/**
 * rfid_restore_defaults() - give a reader its factory settings
 * @reader: the handle
 *
 * Return: 0 or a negative errno.
 */
int rfid_restore_defaults(struct rfid_reader *reader);

/**
 * rfid_save_settings() - make a reader keep its present settings without power
 * @reader: the handle
 *
 * Return: 0 or a negative errno.
 */
int rfid_save_settings(struct rfid_reader *reader);

/**
 * rfid_configured() - let a reader that waits for its settings report tags
 * @reader: the handle
 *
 * It does no harm on a reader without %RFID_INFO_UNCONFIGURED.
 *
 * Return: 0 or a negative errno.
 */
int rfid_configured(struct rfid_reader *reader);

/**
 * rfid_beep() - make a sound
 * @reader: the handle
 * @count: the number of short beeps, or 0
 * @duration_ms: with a @count of 0, one tone of that length; else 0
 *
 * Return: 0 or a negative errno.
 */
int rfid_beep(struct rfid_reader *reader, uint32_t count, uint32_t duration_ms);

/**
 * rfid_read_eeprom() - read the reader's own memory
 * @reader: the handle
 * @outcome: receives the byte count and the reader's error code; may be NULL
 * @offset: the first byte
 * @data: receives the bytes
 * @length: their number
 *
 * Return: 0 or a negative errno.
 */
int rfid_read_eeprom(struct rfid_reader *reader, struct rfid_eeprom *outcome, uint32_t offset,
		     void *data, size_t length);

/**
 * rfid_write_eeprom() - write the reader's own memory
 * @reader: the handle
 * @outcome: receives the byte count and the reader's error code; may be NULL
 * @offset: the first byte
 * @data: the bytes
 * @length: their number
 *
 * Return: 0 or a negative errno.
 */
int rfid_write_eeprom(struct rfid_reader *reader, struct rfid_eeprom *outcome, uint32_t offset,
		      const void *data, size_t length);

/**
 * rfid_raw() - send one telegram of the reader's protocol, unchecked; needs CAP_SYS_RAWIO
 * @reader: the handle
 * @request: the telegram, without the framing that the driver adds
 * @length: its length
 * @reply: receives the reply; %RFID_MAX_RAW_REPLY bytes are always enough
 * @size: room at @reply
 *
 * Return: the length of the reply, which was cut if that exceeds @size, or a
 * negative errno.
 */
int rfid_raw(struct rfid_reader *reader, const void *request, size_t length, void *reply,
	     size_t size);

/*
 * Tags
 *
 * Each call takes a struct rfid_call. Zero it, and set the UID, password, flags and
 * wait time if you need them. Even a failed call fills in the tag that it found, the
 * number of bytes transferred and the reader's error code. The structure can be passed
 * again as it is; to keep later calls on the same tag, set call.uid = call.tag.uid.
 * Pass NULL if you need neither the inputs nor the results.
 */

/**
 * rfid_get_tag() - find the tag in the field
 * @reader: the handle
 * @call: selects the tag, and receives its description
 *
 * Return: 0 or a negative errno.
 */
int rfid_get_tag(struct rfid_reader *reader, struct rfid_call *call);

/**
 * rfid_list_tags() - list the tags in the field, oldest first
 * @reader: the handle
 * @tags: receives them; %RFID_MAX_TAGS entries are always enough
 * @room: the number of entries at @tags
 * @untracked: receives the number of tags beyond %RFID_MAX_TAGS in the field; may be NULL
 *
 * Return: the number of tags, of which those past @room are left out, or a negative errno.
 */
int rfid_list_tags(struct rfid_reader *reader, struct rfid_tag_entry *tags, size_t room,
		   uint32_t *untracked);

/**
 * rfid_read() - read bytes of a tag
 * @reader: the handle
 * @call: selects the tag, and receives the results
 * @offset: the first byte
 * @data: receives the bytes
 * @length: their number
 *
 * Return: 0 or a negative errno.
 */
int rfid_read(struct rfid_reader *reader, struct rfid_call *call, uint32_t offset, void *data,
	      size_t length);

/**
 * rfid_write() - write bytes of a tag
 * @reader: the handle
 * @call: selects the tag, and receives the results
 * @offset: the first byte
 * @data: the bytes
 * @length: their number
 *
 * Return: 0 once they are on the tag, or a negative errno.
 */
int rfid_write(struct rfid_reader *reader, struct rfid_call *call, uint32_t offset,
	       const void *data, size_t length);

/**
 * rfid_fill() - set bytes of a tag to one value
 * @reader: the handle
 * @call: selects the tag, and receives the results
 * @offset: the first byte
 * @value: the value to write to each byte
 * @length: their number
 *
 * Return: 0 or a negative errno.
 */
int rfid_fill(struct rfid_reader *reader, struct rfid_call *call, uint32_t offset, uint8_t value,
	      size_t length);

/**
 * rfid_make_segment() - make one step of a batch
 * @op: what to do
 * @offset: the first byte
 * @data: room for a read, the bytes for a write, one byte for a fill
 * @length: the number of bytes on the tag
 *
 * Return: the segment, which points to @data.
 */
struct rfid_segment rfid_make_segment(enum rfid_segment_op op, uint32_t offset, void *data,
				      size_t length);

/**
 * rfid_batch() - do reads, writes and fills in order on one tag
 * @reader: the handle
 * @call: selects the tag, and receives the results
 * @segments: the steps
 * @count: their number
 *
 * Return: 0 or a negative errno.
 */
int rfid_batch(struct rfid_reader *reader, struct rfid_call *call,
	       const struct rfid_segment *segments, size_t count);

/**
 * rfid_lock() - lock whole blocks permanently
 * @reader: the handle
 * @call: needs the UID and %RFID_CALL_IRREVERSIBLE
 * @offset: the first byte
 * @length: the number of bytes
 *
 * Return: 0 or a negative errno.
 */
int rfid_lock(struct rfid_reader *reader, struct rfid_call *call, uint32_t offset, size_t length);

/**
 * rfid_get_locks() - find out which bytes are locked
 * @reader: the handle
 * @call: selects the tag, and receives the results
 * @offset: the first byte
 * @states: receives an &enum rfid_lock_state for each byte
 * @length: the number of bytes
 *
 * Return: 0 or a negative errno.
 */
int rfid_get_locks(struct rfid_reader *reader, struct rfid_call *call, uint32_t offset,
		   uint8_t *states, size_t length);

/**
 * rfid_set_field() - write the AFI or DSFID of a tag
 * @reader: the handle
 * @call: selects the tag, and receives the results
 * @id: %RFID_FIELD_AFI or %RFID_FIELD_DSFID
 * @value: what to store
 *
 * Return: 0 or a negative errno.
 */
int rfid_set_field(struct rfid_reader *reader, struct rfid_call *call, enum rfid_field_id id,
		   uint32_t value);

/**
 * rfid_lock_field() - lock the AFI or DSFID of a tag permanently
 * @reader: the handle
 * @call: needs the UID and %RFID_CALL_IRREVERSIBLE
 * @id: %RFID_FIELD_AFI or %RFID_FIELD_DSFID
 *
 * Return: 0 or a negative errno.
 */
int rfid_lock_field(struct rfid_reader *reader, struct rfid_call *call, enum rfid_field_id id);

/**
 * rfid_set_tag_state() - select a tag, make it quiet, or make it ready again
 * @reader: the handle
 * @call: selects the tag, and receives the results; a quiet tag is found by its UID only
 * @state: the new state
 *
 * Return: 0 or a negative errno.
 */
int rfid_set_tag_state(struct rfid_reader *reader, struct rfid_call *call,
		       enum rfid_tag_state state);

/**
 * rfid_set_password() - give a tag a new password
 * @reader: the handle
 * @call: needs the UID, the present password and %RFID_CALL_IRREVERSIBLE
 * @password: the new one
 *
 * Return: 0 or a negative errno.
 */
int rfid_set_password(struct rfid_reader *reader, struct rfid_call *call,
		      const struct rfid_password *password);

/* Controls */

/**
 * rfid_enum_control() - describe one of the controls of a reader
 * @reader: the handle
 * @index: which control, from 0
 * @info: receives the description
 *
 * Return: 0, -ENOENT past the last one, or another negative errno.
 */
int rfid_enum_control(struct rfid_reader *reader, uint32_t index, struct rfid_control_info *info);

/**
 * rfid_find_control() - describe the control that has a name
 * @reader: the handle
 * @name: such as "relay"
 * @info: receives the description
 *
 * Return: 0, -ENOENT if this reader has none, or another negative errno.
 */
int rfid_find_control(struct rfid_reader *reader, const char *name,
		      struct rfid_control_info *info);

/**
 * rfid_enum_item() - describe an item in the menu of a control
 * @reader: the handle
 * @id: &enum rfid_control_id
 * @index: which item, from 0
 * @item: receives the description
 *
 * Return: 0, -ENOENT past the last one, or another negative errno.
 */
int rfid_enum_item(struct rfid_reader *reader, uint32_t id, uint32_t index,
		   struct rfid_control_item *item);

/**
 * rfid_get_control() - get the value of a control
 * @reader: the handle
 * @id: &enum rfid_control_id
 * @value: receives it
 *
 * Return: 0 or a negative errno.
 */
int rfid_get_control(struct rfid_reader *reader, uint32_t id, int64_t *value);

/**
 * rfid_set_control() - set a control
 * @reader: the handle
 * @id: &enum rfid_control_id
 * @value: the new value
 *
 * Return: 0 or a negative errno.
 */
int rfid_set_control(struct rfid_reader *reader, uint32_t id, int64_t value);

/**
 * rfid_pulse() - switch an output on, and have the kernel switch it off again
 * @reader: the handle
 * @id: &enum rfid_control_id of a relay, buzzer or LED
 * @duration_ms: from 1 to %RFID_MAX_PULSE_MS
 *
 * The call returns once the output is on. The pulse ends on time even if the caller dies.
 *
 * Return: 0, -EOPNOTSUPP if this reader has no such output or the module is too old
 * for pulses, or another negative errno.
 */
int rfid_pulse(struct rfid_reader *reader, uint32_t id, uint32_t duration_ms);

/* Events */

#define RFID_ALL_READERS	0xffffffffU

/**
 * struct rfid_notice - an event, as a monitor gives it
 * @event: the event; without UID and data for a user who may not see them
 * @lost: how many events of this reader were lost right before this one
 * @protocol: the family of the reader
 * @port: its serial port
 * @address: its address on a bus, or %RFID_NO_ADDRESS
 *
 * Only the library allocates this structure, so later versions can add members at its end.
 * The calls that take a notice need the pointer that the monitor gave, not a copy.
 */
struct rfid_notice {
	struct rfid_event event;
	uint64_t lost;
	char protocol[RFID_MAX_NAME];
	char port[RFID_MAX_NAME];
	uint32_t address;
};

/**
 * rfid_monitor_open() - start to follow readers and their tags
 * @number: the N of /dev/rfidN, which need not exist yet, or %RFID_ALL_READERS
 * @monitor: receives the handle
 *
 * The first events give the present state, and have %RFID_EVENT_FLAG_INITIAL: for
 * each reader online or offline, then arrived for each tag. They are given again
 * after events have been lost. UIDs and data need CAP_NET_ADMIN or
 * the right to read the node. Without netlink, as in a container, the monitor
 * follows the nodes in /dev.
 *
 * Return: 0, -ENOPKG if the module is not loaded, or another negative errno.
 */
int rfid_monitor_open(uint32_t number, struct rfid_monitor **monitor);

/**
 * rfid_monitor_open_name() - start to follow a reader by its name, node or path
 * @reader: the reader, as for rfid_open(), or NULL for all
 * @monitor: receives the handle
 *
 * A name from the settings need not be in use yet, and is followed across a replug,
 * whichever number the reader gets. For a node or a path the number is followed.
 *
 * Return: as rfid_monitor_open(), or the error of rfid_open() for a node or a path.
 */
int rfid_monitor_open_name(const char *reader, struct rfid_monitor **monitor);

/**
 * rfid_monitor_close() - release a monitor
 * @monitor: the handle, or NULL
 */
void rfid_monitor_close(struct rfid_monitor *monitor);

/**
 * rfid_monitor_fd() - get a descriptor to poll in an event loop
 * @monitor: the handle, which still owns the descriptor
 *
 * When it is readable, call rfid_monitor_next() without a wait until -EAGAIN.
 *
 * Return: the descriptor.
 */
int rfid_monitor_fd(const struct rfid_monitor *monitor);

/**
 * rfid_monitor_next() - get the next event
 * @monitor: the handle
 * @wait_ms: how long to wait for one, or %RFID_WAIT_FOREVER
 * @notice: receives the event, which is valid until the next call on @monitor
 *
 * Return: 0, -EAGAIN if none came in time, or another negative errno. After -EMFILE,
 * -ENFILE or -ENOMEM the monitor still works, and its descriptor becomes readable when it
 * is time to call again.
 */
int rfid_monitor_next(struct rfid_monitor *monitor, uint32_t wait_ms,
		      const struct rfid_notice **notice);

/**
 * rfid_notice_name() - get the name that the settings give the reader of a notice
 * @notice: from the latest call on a monitor
 *
 * Return: the name, or an empty string; valid as long as @notice.
 */
const char *rfid_notice_name(const struct rfid_notice *notice);

/**
 * rfid_notice_boottime() - get the time of a notice on a clock that a suspend does not stop
 * @notice: from the latest call on a monitor
 *
 * Return: nanoseconds of CLOCK_BOOTTIME.
 */
uint64_t rfid_notice_boottime(const struct rfid_notice *notice);

/*
 * Scans
 *
 * A scan is an arrival that a program may act on, for example by opening a door. An arrival
 * is not a scan if it is part of the initial state, is older than RFID_SCAN_AGE_MS, dates
 * from before a suspend, or falls within the repeat delay. Neither is the arrival of a tag
 * that merely stayed on its reader while the reader was offline or unplugged.
 */

#define RFID_SCAN_AGE_MS	3000

/**
 * rfid_monitor_set_repeat_delay() - choose which arrivals are repeats
 * @monitor: the handle
 * @delay_ms: if a tag arrives again on the same reader within this time, that is not a
 *	scan. The default is 0. It has no effect for a user who may not see UIDs.
 */
void rfid_monitor_set_repeat_delay(struct rfid_monitor *monitor, uint32_t delay_ms);

/**
 * rfid_monitor_next_scan() - get the next scan, and skip all other events
 * @monitor: the handle
 * @wait_ms: how long to wait for one, or %RFID_WAIT_FOREVER
 * @notice: receives the event, which is valid until the next call on @monitor
 *
 * Return: as rfid_monitor_next().
 */
int rfid_monitor_next_scan(struct rfid_monitor *monitor, uint32_t wait_ms,
			   const struct rfid_notice **notice);

/**
 * rfid_notice_is_scan() - tell whether a notice is a scan at this moment
 * @notice: from the latest call on a monitor
 *
 * A program that queues a scan keeps rfid_notice_boottime() with it, and drops it once
 * CLOCK_BOOTTIME is %RFID_SCAN_AGE_MS past that.
 *
 * Return: 1 or 0.
 */
int rfid_notice_is_scan(const struct rfid_notice *notice);

/* Ports; these calls need CAP_NET_ADMIN */

/**
 * rfid_port_start() - give a tty to the driver, which starts to look for readers
 * @tty: a descriptor of the tty, which must stay open; poll(2) reports POLLIN
 *	once there are readers
 * @config: what is known about the readers, or NULL
 *
 * Return: 0, -ENOPKG if the module is not loaded, -EACCES without the capability,
 * or another negative errno.
 */
int rfid_port_start(int tty, const struct rfid_port_config *config);

/**
 * rfid_port_get_status() - find out what has been found on a tty
 * @tty: as given to rfid_port_start()
 * @status: receives the state and the readers
 *
 * Return: 0 or a negative errno.
 */
int rfid_port_get_status(int tty, struct rfid_port_status *status);

/**
 * rfid_port_stop() - cancel what is pending in a tty's readers, and detach the tty
 * @tty: as given to rfid_port_start()
 *
 * Return: 0 or a negative errno.
 */
int rfid_port_stop(int tty);

/* Names */

#define RFID_UID_TEXT_SIZE	(2 * RFID_MAX_UID + 1)

/**
 * rfid_uid_text() - format a UID in upper-case hex, most significant byte first
 * @uid: the UID
 * @text: room for %RFID_UID_TEXT_SIZE characters
 *
 * Return: @text.
 */
char *rfid_uid_text(const struct rfid_uid *uid, char *text);

/**
 * rfid_tag_type_name() - name a tag type
 * @type: &enum rfid_tag_type
 *
 * Return: a static string such as "iso15693", or "unknown".
 */
const char *rfid_tag_type_name(uint32_t type);

/**
 * rfid_event_name() - name an event
 * @type: &enum rfid_event_type
 *
 * Return: a static string such as "arrived", or "unknown".
 */
const char *rfid_event_name(uint32_t type);

/**
 * rfid_input_name() - name the control of a "changed" event, without access to the reader
 * @id: &enum rfid_control_id
 *
 * Return: a static string such as "input1", or "unknown".
 */
const char *rfid_input_name(uint32_t id);

/**
 * rfid_strerror() - say what an error means for a reader
 * @error: an errno of either sign
 *
 * Return: a static string in English, such as "no tag in the field".
 */
const char *rfid_strerror(int error);

#pragma GCC visibility pop

#ifdef __cplusplus
}
#endif

#endif
