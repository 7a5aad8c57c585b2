/* SPDX-License-Identifier: GPL-2.0-only WITH Linux-syscall-note */
/*
 * The interface of /dev/rfidN and of the "rfid" line discipline.
 *
 * Every structure has the same layout on 32 and 64 bits. Zero a structure before
 * you fill it in: the kernel refuses non-zero padding and unknown flags with
 * EINVAL, and ignores the fields marked "out". In what the kernel returns, a
 * program must ignore flags, types and events that it does not know.
 *
 * Each errno has the same meaning on every reader:
 *
 *   ENOMEDIUM     there is no tag in the field
 *   ESTALE        the tag in the field is not, or no longer, the one asked for
 *   ENOTUNIQ      there are several tags, and the call names none, or the reader
 *                 cannot single out the one that it names
 *   ERANGE        the range is outside the tag's memory or the reader's EEPROM
 *   EROFS         the memory is locked or read-only
 *   EPERM         the call cannot be undone, and lacks RFID_CALL_IRREVERSIBLE or the UID
 *   EKEYREJECTED  the password is wrong or missing
 *   ENODATA       a lock was accepted, but the tag does not confirm it
 *   EIO           the radio exchange with the tag failed, or a write read back wrong
 *   EBADMSG       errors on the serial line persisted through all retries
 *   ETIMEDOUT     the reader did not answer
 *   ENOLINK       the reader is offline
 *   ENODEV        the reader has been unplugged or detached
 *   EOPNOTSUPP    this reader or tag does not support the call
 *   ENETDOWN      the radio field is switched off
 *   EBUSY         the call is not possible while other readers share the line
 *   EINTR         a signal ended the call
 *   EMSGSIZE      the call exceeds one of the RFID_MAX_* limits
 *   EDOM          the control does not accept this value
 *   EBADF         the descriptor is not open for reading or writing, as the call needs
 *   EACCES        the caller lacks a capability
 */
#ifndef _UAPI_LINUX_RFID_H
#define _UAPI_LINUX_RFID_H

#include <linux/const.h>
#include <linux/ioctl.h>
#include <linux/types.h>

#define RFID_MAX_NAME		32	/* with the terminating NUL */
#define RFID_MAX_UID		16
#define RFID_MAX_PASSWORD	16
#define RFID_MAX_AREAS		8
#define RFID_MAX_EVENT_DATA	248
#define RFID_MAX_RAW_REPLY	4096
#define RFID_MAX_BUS_READERS	32

/* These limits are not the size of any array, so a later kernel may raise them. */
#define RFID_MAX_TRANSFER	131072	/* bytes in one call */
#define RFID_MAX_BATCH		64	/* segments in one call */
#define RFID_MAX_RAW_REQUEST	254
#define RFID_MAX_BEEPS		3
#define RFID_MAX_BEEP_MS	5000
#define RFID_MAX_PULSE_MS	3600000
#define RFID_MAX_LATENCY_MS	2000
#define RFID_MAX_TAGS		64	/* tags that one reader tracks at once */

/* Tags */

enum rfid_tag_type {
	RFID_TAG_NONE		= 0,
	RFID_TAG_ISO15693	= 1,
	RFID_TAG_RF300		= 2,
	RFID_TAG_EM4100		= 3,
	RFID_TAG_EM4150		= 4,
	RFID_TAG_HITAG1		= 5,
	RFID_TAG_HITAG2		= 6,
	RFID_TAG_HITAGS		= 7,
	RFID_TAG_ISO14443A	= 8,	/* of these three, only the UID can be read */
	RFID_TAG_ISO14443B	= 9,
	RFID_TAG_OTHER		= 10,
};

/**
 * struct rfid_uid - the identifier of a tag
 * @len: bytes in use; 0 for none
 * @bytes: most significant first; zero past @len
 */
struct rfid_uid {
	__u32 len;
	__u8 bytes[RFID_MAX_UID];
};

/**
 * enum rfid_area_flag - what can be done with an area, through this reader
 * @RFID_AREA_READ: it can be read
 * @RFID_AREA_WRITE: it can be written, unless it has been locked
 * @RFID_AREA_USER: it holds the user's data, and does not affect how the tag behaves
 * @RFID_AREA_IRREVERSIBLE: a write needs %RFID_CALL_IRREVERSIBLE and the UID
 * @RFID_AREA_SECRET: a read gives zeros and not the content
 * @RFID_AREA_ALIAS: it is a second address for memory that also appears in another area
 */
enum rfid_area_flag {
	RFID_AREA_READ		= _BITUL(0),
	RFID_AREA_WRITE		= _BITUL(1),
	RFID_AREA_USER		= _BITUL(2),
	RFID_AREA_IRREVERSIBLE	= _BITUL(3),
	RFID_AREA_SECRET	= _BITUL(4),
	RFID_AREA_ALIAS		= _BITUL(5),
};

/**
 * struct rfid_area - a range of a tag's memory map
 * @offset: its first byte
 * @size: its length in bytes
 * @block_size: the unit in which it is stored and locked
 * @flags: &enum rfid_area_flag
 */
struct rfid_area {
	__u32 offset;
	__u32 size;
	__u32 block_size;
	__u32 flags;
};

/**
 * enum rfid_tag_flag - what else is known about a tag
 * @RFID_TAG_HAS_AFI: &rfid_tag.afi is valid
 * @RFID_TAG_HAS_DSFID: &rfid_tag.dsfid is valid
 * @RFID_TAG_HAS_IC_REFERENCE: &rfid_tag.ic_reference is valid
 * @RFID_TAG_TRUNCATED: it may have more memory than the reader can reach, which for
 *	an ISO tag is 256 blocks. Its size and its areas cover only the reachable part.
 * @RFID_TAG_NO_ACCESS: this reader cannot reach its memory, so reads and writes give
 *	EOPNOTSUPP. Its size is 0 if that is not known.
 */
enum rfid_tag_flag {
	RFID_TAG_HAS_AFI		= _BITUL(0),
	RFID_TAG_HAS_DSFID		= _BITUL(1),
	RFID_TAG_HAS_IC_REFERENCE	= _BITUL(2),
	RFID_TAG_TRUNCATED		= _BITUL(3),
	RFID_TAG_NO_ACCESS		= _BITUL(4),
};

/**
 * struct rfid_tag - what is known about a tag
 * @uid: its identifier
 * @type: &enum rfid_tag_type
 * @flags: &enum rfid_tag_flag
 * @size: bytes of main memory
 * @block_size: bytes in a block of main memory; 0 if there is none
 * @user_offset: where the user's part of main memory starts
 * @user_size: how long that part is
 * @afi: the application family, with %RFID_TAG_HAS_AFI
 * @dsfid: the data storage format, with %RFID_TAG_HAS_DSFID
 * @ic_reference: the maker's chip code, with %RFID_TAG_HAS_IC_REFERENCE
 * @num_areas: entries in @areas
 * @areas: the whole memory map, in ascending order
 * @padding: reserved
 */
struct rfid_tag {
	struct rfid_uid uid;
	__u32 type;
	__u32 flags;
	__u32 size;
	__u32 block_size;
	__u32 user_offset;
	__u32 user_size;
	__u8 afi;
	__u8 dsfid;
	__u8 ic_reference;
	__u8 num_areas;
	struct rfid_area areas[RFID_MAX_AREAS];
	__u32 padding[8];
};

/**
 * enum rfid_call_flag - how a call on a tag is carried out
 * @RFID_CALL_IRREVERSIBLE: allow what cannot be undone; needs the UID as well
 * @RFID_CALL_NO_VERIFY: do not read writes back
 * @RFID_CALL_VERIFY: read everything twice, and read writes back even on a reader
 *	that checks them itself
 */
enum rfid_call_flag {
	RFID_CALL_IRREVERSIBLE	= _BITUL(0),
	RFID_CALL_NO_VERIFY	= _BITUL(1),
	RFID_CALL_VERIFY	= _BITUL(2),
};

#define RFID_WAIT_FOREVER	0xffffffffU

/**
 * struct rfid_password - a password of a tag
 * @len: bytes in use; 0 for none
 * @bytes: in the tag's order; zero past @len
 */
struct rfid_password {
	__u32 len;
	__u8 bytes[RFID_MAX_PASSWORD];
};

/**
 * struct rfid_call - the first member of every call on a tag
 * @uid: the tag to use; if empty, the tag that is present when the call starts
 * @password: opens a protected tag for this call
 * @flags: &enum rfid_call_flag
 * @wait_ms: how long to wait for the tag to arrive, or %RFID_WAIT_FOREVER
 * @padding: reserved
 * @done: out: bytes transferred, counted from the start of the first segment
 * @reader_error: out: on failure the reader's own last error code, or 0
 * @tag: out: the tag that was found; with ESTALE, type and UID of the other tag
 *	if they are known
 *
 * The out fields are also filled in when the call fails.
 */
struct rfid_call {
	struct rfid_uid uid;
	struct rfid_password password;
	__u32 flags;
	__u32 wait_ms;
	__u32 padding[6];
	__u32 done;
	__u32 reader_error;
	struct rfid_tag tag;
};

/**
 * struct rfid_range - a range of memory, and the caller's buffer for it
 * @data: for a read or a write, a pointer to @length bytes. For a fill, a pointer
 *	to one byte. For a lock, zero. For RFID_IOC_GET_LOCKS, a pointer to @length
 *	bytes, which receive an &enum rfid_lock_state for each byte of the range.
 * @offset: the first byte
 * @length: the number of bytes, at least 1
 */
struct rfid_range {
	__aligned_u64 data;
	__u32 offset;
	__u32 length;
};

enum rfid_lock_state {
	RFID_LOCK_UNKNOWN	= 0,
	RFID_LOCK_OPEN		= 1,
	RFID_LOCK_LOCKED	= 2,
};

/**
 * struct rfid_transfer - a call on one range of a tag
 * @call: selects the tag, and receives the results
 * @range: the bytes; a lock takes whole blocks only
 */
struct rfid_transfer {
	struct rfid_call call;
	struct rfid_range range;
};

enum rfid_segment_op {
	RFID_SEGMENT_READ	= 1,
	RFID_SEGMENT_WRITE	= 2,
	RFID_SEGMENT_FILL	= 3,
};

/**
 * struct rfid_segment - one step of a batch
 * @range: the bytes
 * @op: &enum rfid_segment_op
 * @padding: reserved
 */
struct rfid_segment {
	struct rfid_range range;
	__u32 op;
	__u32 padding[3];
};

/**
 * struct rfid_batch - reads, writes and fills, done in order on one tag
 * @call: selects the tag, and receives the results
 * @segments: a pointer to an array of &struct rfid_segment
 * @num_segments: its length
 * @padding: reserved
 *
 * All segments are checked before the first one starts.
 */
struct rfid_batch {
	struct rfid_call call;
	__aligned_u64 segments;
	__u32 num_segments;
	__u32 padding;
};

enum rfid_field_id {
	RFID_FIELD_AFI		= 1,
	RFID_FIELD_DSFID	= 2,
};

/**
 * struct rfid_field - the AFI or DSFID, which a tag keeps outside its memory map
 * @call: selects the tag, and receives the results
 * @id: &enum rfid_field_id
 * @value: what to store; zero when locking
 */
struct rfid_field {
	struct rfid_call call;
	__u32 id;
	__u32 value;
};

enum rfid_tag_state {
	RFID_TAG_STATE_READY	= 1,
	RFID_TAG_STATE_SELECTED	= 2,
	RFID_TAG_STATE_QUIET	= 3,
};

/**
 * struct rfid_state_change - put a tag into a state of its air protocol
 * @call: selects the tag, and receives the results; a quiet tag is found by its UID only
 * @state: &enum rfid_tag_state
 * @padding: reserved
 */
struct rfid_state_change {
	struct rfid_call call;
	__u32 state;
	__u32 padding;
};

/**
 * struct rfid_password_change - give a tag a new password
 * @call: the tag, its present password and the outcome
 * @password: the new one
 * @padding: reserved
 */
struct rfid_password_change {
	struct rfid_call call;
	struct rfid_password password;
	__u32 padding;
};

/**
 * struct rfid_tag_entry - a tag in the field of a reader
 * @uid: its identifier
 * @type: &enum rfid_tag_type
 * @padding: reserved
 */
struct rfid_tag_entry {
	struct rfid_uid uid;
	__u32 type;
	__u32 padding[2];
};

/**
 * struct rfid_tag_list - the tags that have arrived and not left, oldest first
 * @entries: a pointer to an array of &struct rfid_tag_entry, which the call fills
 * @max_entries: the length of that array
 * @num_tags: out: how many tags there are; those past @max_entries are left out
 * @untracked: out: how many tags beyond %RFID_MAX_TAGS the latest poll has shown
 * @padding: reserved
 */
struct rfid_tag_list {
	__aligned_u64 entries;
	__u32 max_entries;
	__u32 num_tags;
	__u32 untracked;
	__u32 padding[3];
};

/* Readers */

enum rfid_reader_state {
	RFID_READER_OFFLINE	= 0,
	RFID_READER_ONLINE	= 1,
};

/* Optional calls, which only some readers or firmware versions support. */
enum rfid_capability {
	RFID_CAP_RESET		= _BITUL(0),
	RFID_CAP_DEFAULTS	= _BITUL(1),
	RFID_CAP_SAVE		= _BITUL(2),
	RFID_CAP_BEEP		= _BITUL(3),
	RFID_CAP_EEPROM		= _BITUL(4),
	RFID_CAP_LOCK		= _BITUL(5),
	RFID_CAP_LOCK_STATUS	= _BITUL(6),
	RFID_CAP_FIELDS		= _BITUL(7),
	RFID_CAP_TAG_STATE	= _BITUL(8),
	RFID_CAP_PASSWORD	= _BITUL(9),
};

/**
 * enum rfid_info_flag - the condition of a reader
 * @RFID_INFO_UNCONFIGURED: it reports no tags until RFID_IOC_CONFIGURED, or until it
 *	has been online for the time in the module's parameter configure_timeout
 */
enum rfid_info_flag {
	RFID_INFO_UNCONFIGURED	= _BITUL(0),
};

#define RFID_NO_ADDRESS		0xffffffffU

/**
 * struct rfid_info - identity and capabilities of a reader
 * @protocol: its family, such as "rf300"
 * @port: the name of its serial port, such as "ttyS1"
 * @model: what it calls itself
 * @hardware: its hardware version
 * @firmware: its firmware version
 * @capabilities: &enum rfid_capability
 * @tag_types: bit n is set if it handles &enum rfid_tag_type n
 * @number: the N of /dev/rfidN
 * @state: &enum rfid_reader_state
 * @address: its address on a bus, or %RFID_NO_ADDRESS
 * @eeprom_size: bytes in its EEPROM
 * @eeprom_user_offset: the first byte of the EEPROM that can be written
 * @flags: &enum rfid_info_flag
 * @setup_error: if it answers but cannot be set up, the positive errno; else 0
 * @setup_command: with @setup_error, the reader's name for the command that failed
 * @padding: reserved
 *
 * All fields are out. Strings are printable ASCII. Fields that come from the
 * reader itself, such as @model, are empty until it has been online once.
 */
struct rfid_info {
	char protocol[RFID_MAX_NAME];
	char port[RFID_MAX_NAME];
	char model[RFID_MAX_NAME];
	char hardware[RFID_MAX_NAME];
	char firmware[RFID_MAX_NAME];
	__aligned_u64 capabilities;
	__aligned_u64 tag_types;
	__u32 number;
	__u32 state;
	__u32 address;
	__u32 eeprom_size;
	__u32 eeprom_user_offset;
	__u32 flags;
	__u32 setup_error;
	char setup_command[16];
	__u32 padding[9];
};

/**
 * struct rfid_beep - a sound; set either @count or @duration_ms, and zero the other
 * @count: the number of short beeps
 * @duration_ms: the length of a single tone
 * @padding: reserved
 */
struct rfid_beep {
	__u32 count;
	__u32 duration_ms;
	__u32 padding[2];
};

/**
 * struct rfid_eeprom - a read or write of the reader's own memory
 * @range: the bytes
 * @done: out: bytes transferred, even on failure
 * @reader_error: out: on failure the reader's own last error code, or 0
 * @padding: reserved
 */
struct rfid_eeprom {
	struct rfid_range range;
	__u32 done;
	__u32 reader_error;
	__u32 padding[2];
};

/**
 * struct rfid_raw - one telegram in the reader's own protocol, and its reply
 * @request: a pointer to the telegram, without the framing that the driver adds
 * @reply: a pointer to room for the reply
 * @request_len: bytes at @request
 * @reply_size: bytes of room at @reply
 * @reply_len: out: the length of the reply; what exceeds @reply_size is cut
 * @padding: reserved
 *
 * If the reader refuses the telegram, the call succeeds and returns the refusal as the
 * reply. None of the driver's safety checks apply, so this can lock or damage a tag.
 */
struct rfid_raw {
	__aligned_u64 request;
	__aligned_u64 reply;
	__u32 request_len;
	__u32 reply_size;
	__u32 reply_len;
	__u32 padding[3];
};

/* Controls */

enum rfid_control_id {
	RFID_CTRL_RF			= 1,
	RFID_CTRL_CONTINUOUS		= 2,
	RFID_CTRL_POLL_INTERVAL		= 3,
	RFID_CTRL_HOLD_OFF		= 4,
	RFID_CTRL_AUTO_READ_OFFSET	= 5,
	RFID_CTRL_AUTO_READ_LENGTH	= 6,
	RFID_CTRL_BAUD			= 7,
	RFID_CTRL_ADDRESS		= 8,
	RFID_CTRL_STATUS		= 9,
	RFID_CTRL_AIR_INTERFACE		= 10,
	RFID_CTRL_TAG_TYPES		= 11,
	RFID_CTRL_REVERSE_BLOCKS	= 12,
	RFID_CTRL_TX_POWER		= 13,
	RFID_CTRL_SUBCARRIERS		= 14,
	RFID_CTRL_DATA_RATE		= 15,
	RFID_CTRL_CODING		= 16,
	RFID_CTRL_MODULATION		= 17,
	RFID_CTRL_SLOTS			= 18,
	RFID_CTRL_AFI_FILTER		= 19,
	RFID_CTRL_RELAY			= 20,
	RFID_CTRL_BUZZER		= 21,
	RFID_CTRL_LED1			= 22,
	RFID_CTRL_LED2			= 23,
	RFID_CTRL_LED3			= 24,
	RFID_CTRL_LED_COLOR		= 25,
	RFID_CTRL_ERROR_LED		= 26,
	RFID_CTRL_INPUT1		= 27,
	RFID_CTRL_INPUT2		= 28,
	RFID_CTRL_INPUT3		= 29,
	RFID_CTRL_ARRIVAL_BEEP		= 30,
	RFID_CTRL_CONTINUOUS_BUZZER	= 31,
	RFID_CTRL_CONTINUOUS_RELAY	= 32,
	RFID_CTRL_LINK_PRIORITY		= 33,
	RFID_CTRL_LINK_ACK_TIMEOUT	= 34,
	RFID_CTRL_LINK_CHAR_TIMEOUT	= 35,
	RFID_CTRL_LINK_BLOCK_WAIT	= 36,
	RFID_CTRL_LINK_CONNECT_ATTEMPTS	= 37,
	RFID_CTRL_LINK_SEND_ATTEMPTS	= 38,
	RFID_CTRL_LINE_ERRORS		= 39,
	RFID_CTRL_LINE_TIMEOUTS		= 40,
	RFID_CTRL_LINE_RETRIES		= 41,
	RFID_CTRL_LINE_JUNK		= 42,
	RFID_CTRL_READER_IDLE_ERRORS	= 43,
	RFID_CTRL_READER_ABORTS		= 44,
	RFID_CTRL_READER_CODE_ERRORS	= 45,
	RFID_CTRL_READER_SIGNATURE_ERRORS = 46,
	RFID_CTRL_READER_CRC_ERRORS	= 47,
	RFID_CTRL_READER_LINE_ERRORS	= 48,
	RFID_CTRL_FIELD_STRENGTH	= 49,
	RFID_CTRL_TAG_IDLE_ERRORS	= 50,
	RFID_CTRL_TAG_ACTIVE_ERRORS	= 51,
	RFID_CTRL_TAG_DWELL		= 52,
	RFID_CTRL_SIGHTINGS		= 53,
	RFID_CTRL_LINE_LATENCY		= 54,
	RFID_CTRL_WATCH_INPUTS		= 55,
	RFID_CTRL_AIR_MODE		= 56,
};

/* The values of the controls that are menus. */

enum rfid_air_interface {
	RFID_AIR_RF300		= 0,
	RFID_AIR_ISO		= 1,
	RFID_AIR_ISO_INFINEON	= 2,
	RFID_AIR_ISO_FUJITSU	= 3,
	RFID_AIR_ISO_NXP	= 4,
	RFID_AIR_ISO_TI		= 5,
	RFID_AIR_ISO_ST		= 6,
};

enum rfid_led {
	RFID_LED_OFF		= 0,
	RFID_LED_ON		= 1,
	RFID_LED_BLINK		= 2,
};

enum rfid_color {
	RFID_COLOR_GREEN	= 0,
	RFID_COLOR_RED		= 1,
	RFID_COLOR_BLUE		= 2,
};

/* For the data rate and the link priority. */
enum rfid_level {
	RFID_LEVEL_LOW		= 0,
	RFID_LEVEL_HIGH		= 1,
};

enum rfid_coding {
	RFID_CODING_1_OF_4	= 0,
	RFID_CODING_1_OF_256	= 1,
};

enum rfid_air_mode {
	RFID_AIR_MODE_AUTO	= 0,
	RFID_AIR_MODE_FIXED	= 1,
};

/**
 * enum rfid_control_type - what the value of a control is
 * @RFID_CTRL_TYPE_BOOL: 0 for "off", 1 for "on"
 * @RFID_CTRL_TYPE_INT: a number in a range
 * @RFID_CTRL_TYPE_MENU: the value of one menu item, shown to users by its name
 * @RFID_CTRL_TYPE_INT_MENU: the value of one menu item, shown to users as a number
 * @RFID_CTRL_TYPE_FLAGS: the values of one or more items, ORed together
 */
enum rfid_control_type {
	RFID_CTRL_TYPE_BOOL	= 1,
	RFID_CTRL_TYPE_INT	= 2,
	RFID_CTRL_TYPE_MENU	= 3,
	RFID_CTRL_TYPE_INT_MENU	= 4,
	RFID_CTRL_TYPE_FLAGS	= 5,
};

/**
 * enum rfid_control_flag - how a control behaves
 * @RFID_CTRL_FLAG_READ_ONLY: setting it gives EOPNOTSUPP
 * @RFID_CTRL_FLAG_WRITE_ONLY: the reader cannot report it; getting it gives EOPNOTSUPP
 * @RFID_CTRL_FLAG_STORED: the reader keeps it without power; a reader with
 *	%RFID_CAP_SAVE does so only after RFID_IOC_SAVE_SETTINGS
 * @RFID_CTRL_FLAG_NEEDS_TAG: it is measured on the tag that is present
 */
enum rfid_control_flag {
	RFID_CTRL_FLAG_READ_ONLY	= _BITUL(0),
	RFID_CTRL_FLAG_WRITE_ONLY	= _BITUL(1),
	RFID_CTRL_FLAG_STORED		= _BITUL(2),
	RFID_CTRL_FLAG_NEEDS_TAG	= _BITUL(3),
};

/**
 * struct rfid_control_info - describes a control
 * @index: which of this reader's controls, from 0; ENOENT after the last
 * @id: out: &enum rfid_control_id
 * @type: out: &enum rfid_control_type
 * @flags: out: &enum rfid_control_flag
 * @minimum: out: the lowest value
 * @maximum: out: the highest value
 * @name: out: such as "relay"; the same on every reader
 * @unit: out: such as "ms"; may be empty
 * @num_items: out: items in its menu
 * @padding: reserved
 */
struct rfid_control_info {
	__u32 index;
	__u32 id;
	__u32 type;
	__u32 flags;
	__s64 minimum;
	__s64 maximum;
	char name[RFID_MAX_NAME];
	char unit[8];
	__u32 num_items;
	__u32 padding[5];
};

/**
 * struct rfid_control_item - describes an item in the menu of a control
 * @id: &enum rfid_control_id
 * @index: which item, from 0; ENOENT after the last
 * @value: out: the value of the control that selects this item
 * @name: out: the name to show to users
 * @padding: reserved
 */
struct rfid_control_item {
	__u32 id;
	__u32 index;
	__s64 value;
	char name[RFID_MAX_NAME];
	__u32 padding[4];
};

/**
 * struct rfid_control_value - gets or sets a control
 * @id: &enum rfid_control_id; EOPNOTSUPP if this reader lacks it
 * @padding: reserved
 * @value: the value to set; out when getting
 */
struct rfid_control_value {
	__u32 id;
	__u32 padding[3];
	__s64 value;
};

/**
 * struct rfid_pulse - switches an output on, and has the kernel switch it off again
 * @id: &enum rfid_control_id of a relay, buzzer or LED; else EOPNOTSUPP
 * @duration_ms: how long it stays on, at least 1
 * @padding: reserved
 *
 * The call returns once the output is on. The pulse ends on time even if the caller
 * dies. A new pulse replaces the old one's end time, and setting the control cancels it.
 */
struct rfid_pulse {
	__u32 id;
	__u32 duration_ms;
	__u32 padding[6];
};

/* Events */

enum rfid_event_type {
	RFID_EVENT_ADDED	= 1,
	RFID_EVENT_REMOVED	= 2,
	RFID_EVENT_ONLINE	= 3,
	RFID_EVENT_OFFLINE	= 4,
	RFID_EVENT_ARRIVED	= 5,
	RFID_EVENT_LEFT		= 6,
	RFID_EVENT_SEEN		= 7,
	RFID_EVENT_CHANGED	= 8,	/* an input, while watch-inputs is on */
};

/**
 * enum rfid_event_flag - marks on an event
 * @RFID_EVENT_FLAG_INITIAL: it describes the state at open(), not a change
 */
enum rfid_event_flag {
	RFID_EVENT_FLAG_INITIAL	= _BITUL(0),
};

/**
 * struct rfid_event - what read() returns, in whole records
 * @seq: numbers this reader's events from 1; a gap means that events were lost
 * @time_ns: CLOCK_MONOTONIC time at which the last byte that caused it was received
 * @type: &enum rfid_event_type
 * @flags: &enum rfid_event_flag
 * @reader: the N of /dev/rfidN
 * @tag_type: &enum rfid_tag_type, for the events of a tag
 * @uid: the tag
 * @data_offset: where auto-read began
 * @data_len: bytes in @data
 * @data_error: the positive errno with which auto-read failed, or 0
 * @value: for %RFID_EVENT_CHANGED, the new value
 * @control: for %RFID_EVENT_CHANGED, &enum rfid_control_id
 * @padding: reserved
 * @data: what auto-read has read
 *
 * A new descriptor first reads the present state: online or offline, and then arrived
 * for each tag that is present. These events have %RFID_EVENT_FLAG_INITIAL, and the
 * @seq of the last real event before them. The events since open() follow. After
 * removed, read() fails with ENODEV.
 *
 * The file position is the @seq that is read next. lseek() with SEEK_SET goes back to
 * an event that the kernel's ring buffer still holds, and SEEK_END skips to the next
 * new event. Either discards the initial events.
 */
struct rfid_event {
	__aligned_u64 seq;
	__aligned_u64 time_ns;
	__u32 type;
	__u32 flags;
	__u32 reader;
	__u32 tag_type;
	struct rfid_uid uid;
	__u32 data_offset;
	__u32 data_len;
	__u32 data_error;
	__s64 value;
	__u32 control;
	__u32 padding[3];
	__u8 data[RFID_MAX_EVENT_DATA];
};

/* Ports: calls on a tty that has the line discipline */

/**
 * enum rfid_port_flag - how readers are looked for
 * @RFID_PORT_SCAN: try every address of a bus, in place of a list
 * @RFID_PORT_CONFIGURE: settings will follow, so the readers start with
 *	%RFID_INFO_UNCONFIGURED
 */
enum rfid_port_flag {
	RFID_PORT_SCAN		= _BITUL(0),
	RFID_PORT_CONFIGURE	= _BITUL(1),
};

/**
 * struct rfid_port_config - what is known about the readers on a port
 * @protocol: their family; empty to detect it. EPROTONOSUPPORT if unknown.
 * @baud: their speed; 0 to detect it. EDOM if none of the families to be tried has it.
 * @flags: &enum rfid_port_flag
 * @num_addresses: entries in @addresses; 0 for a reader alone on its line
 * @latency_ms: the initial value of their control line-latency, which also applies
 *	during the search. EDOM beyond %RFID_MAX_LATENCY_MS.
 * @padding: reserved
 * @addresses: the readers on a bus; zero past @num_addresses. EADDRNOTAVAIL for
 *	one that is listed twice, or that is outside the family's range.
 */
struct rfid_port_config {
	char protocol[RFID_MAX_NAME];
	__u32 baud;
	__u32 flags;
	__u32 num_addresses;
	__u32 latency_ms;
	__u32 padding[4];
	__u32 addresses[RFID_MAX_BUS_READERS];
};

enum rfid_port_state {
	RFID_PORT_STOPPED	= 0,
	RFID_PORT_SEARCHING	= 1,
	RFID_PORT_RUNNING	= 2,
};

/**
 * enum rfid_line_flag - how the line of a port is set
 * @RFID_LINE_ODD_PARITY: the driver asks for odd parity at present
 * @RFID_LINE_EVEN_PARITY: it asks for even parity
 * @RFID_LINE_PARITY_REFUSED: at some time since the search began, the port has refused
 *	the parity that the driver asked for. A pty takes no parity at all.
 * @RFID_LINE_SPEED_REFUSED: likewise for the baud rate
 */
enum rfid_line_flag {
	RFID_LINE_ODD_PARITY		= _BITUL(0),
	RFID_LINE_EVEN_PARITY		= _BITUL(1),
	RFID_LINE_PARITY_REFUSED	= _BITUL(2),
	RFID_LINE_SPEED_REFUSED		= _BITUL(3),
};

/**
 * struct rfid_port_status - what has been found on a port
 * @state: &enum rfid_port_state
 * @num_readers: entries in @readers
 * @line_flags: &enum rfid_line_flag
 * @overheard: if the search has heard a frame from a listen-only reader, its protocol;
 *	else empty. To use that reader, start again with this protocol.
 * @padding: reserved
 * @readers: the N of each /dev/rfidN
 *
 * All fields are out. poll() on the tty reports POLLIN while the state is
 * %RFID_PORT_RUNNING, and POLLHUP when the tty has gone.
 */
struct rfid_port_status {
	__u32 state;
	__u32 num_readers;
	__u32 line_flags;
	char overheard[16];
	__u32 padding[1];
	__u32 readers[RFID_MAX_BUS_READERS];
};

#define RFID_IOC_TYPE			0xBE

/* The calls without a structure take 0 as their argument. */
#define RFID_IOC_GET_INFO		_IOR(RFID_IOC_TYPE, 0x00, struct rfid_info)
#define RFID_IOC_RESET			_IO(RFID_IOC_TYPE, 0x01)
#define RFID_IOC_RESTORE_DEFAULTS	_IO(RFID_IOC_TYPE, 0x02)
#define RFID_IOC_SAVE_SETTINGS		_IO(RFID_IOC_TYPE, 0x03)
#define RFID_IOC_BEEP			_IOW(RFID_IOC_TYPE, 0x04, struct rfid_beep)
#define RFID_IOC_READ_EEPROM		_IOWR(RFID_IOC_TYPE, 0x05, struct rfid_eeprom)
#define RFID_IOC_WRITE_EEPROM		_IOWR(RFID_IOC_TYPE, 0x06, struct rfid_eeprom)
/* Needs CAP_SYS_RAWIO. */
#define RFID_IOC_RAW			_IOWR(RFID_IOC_TYPE, 0x07, struct rfid_raw)
/* Ends %RFID_INFO_UNCONFIGURED. It does no harm on a reader without that flag. */
#define RFID_IOC_CONFIGURED		_IO(RFID_IOC_TYPE, 0x08)

#define RFID_IOC_GET_TAG		_IOWR(RFID_IOC_TYPE, 0x10, struct rfid_call)
#define RFID_IOC_READ			_IOWR(RFID_IOC_TYPE, 0x11, struct rfid_transfer)
#define RFID_IOC_WRITE			_IOWR(RFID_IOC_TYPE, 0x12, struct rfid_transfer)
#define RFID_IOC_FILL			_IOWR(RFID_IOC_TYPE, 0x13, struct rfid_transfer)
#define RFID_IOC_BATCH			_IOWR(RFID_IOC_TYPE, 0x14, struct rfid_batch)
#define RFID_IOC_LOCK			_IOWR(RFID_IOC_TYPE, 0x15, struct rfid_transfer)
#define RFID_IOC_GET_LOCKS		_IOWR(RFID_IOC_TYPE, 0x16, struct rfid_transfer)
#define RFID_IOC_SET_FIELD		_IOWR(RFID_IOC_TYPE, 0x17, struct rfid_field)
#define RFID_IOC_LOCK_FIELD		_IOWR(RFID_IOC_TYPE, 0x18, struct rfid_field)
#define RFID_IOC_SET_TAG_STATE		_IOWR(RFID_IOC_TYPE, 0x19, struct rfid_state_change)
#define RFID_IOC_SET_PASSWORD		_IOWR(RFID_IOC_TYPE, 0x1a, struct rfid_password_change)
#define RFID_IOC_LIST_TAGS		_IOWR(RFID_IOC_TYPE, 0x1b, struct rfid_tag_list)

#define RFID_IOC_ENUM_CONTROL		_IOWR(RFID_IOC_TYPE, 0x28, struct rfid_control_info)
#define RFID_IOC_ENUM_ITEM		_IOWR(RFID_IOC_TYPE, 0x29, struct rfid_control_item)
#define RFID_IOC_GET_CONTROL		_IOWR(RFID_IOC_TYPE, 0x2a, struct rfid_control_value)
#define RFID_IOC_SET_CONTROL		_IOW(RFID_IOC_TYPE, 0x2b, struct rfid_control_value)
#define RFID_IOC_PULSE			_IOW(RFID_IOC_TYPE, 0x2c, struct rfid_pulse)

/*
 * These are called on the tty, and need CAP_NET_ADMIN. The line discipline starts a
 * search by itself shortly after it is set. START replaces that search, and removes any
 * readers that it has found. STOP ends the calls in progress, and cancels whatever is
 * pending in each reader. Call it before close(): once the tty is closing, the driver
 * no longer receives the readers' replies.
 */
#define RFID_IOC_PORT_START		_IOW(RFID_IOC_TYPE, 0x38, struct rfid_port_config)
#define RFID_IOC_PORT_STOP		_IO(RFID_IOC_TYPE, 0x39)
#define RFID_IOC_PORT_STATUS		_IOR(RFID_IOC_TYPE, 0x3a, struct rfid_port_status)

#endif /* _UAPI_LINUX_RFID_H */
