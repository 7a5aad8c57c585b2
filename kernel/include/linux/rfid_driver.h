/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The RFID core, as the driver of a reader sees it.
 *
 * A driver is straight-line code: send, wait for the reply, decode. Range checks,
 * read-modify-write, verification, retries and presence are in the core. The core
 * never runs two operations of one reader at the same time, but for switch_output().
 */
#ifndef _LINUX_RFID_DRIVER_H
#define _LINUX_RFID_DRIVER_H

#include <linux/device.h>
#include <linux/rfid.h>
#include <linux/string.h>

/* Every control has an id below this. */
#define RFID_CONTROL_IDS	96
#define RFID_MAX_BLOCK		32
#define RFID_MAX_LEDS		(RFID_CTRL_LED3 - RFID_CTRL_LED1 + 1)

struct rfid_driver;

/**
 * struct rfid_reader - one reader
 * @dev: for logging, once the reader is registered
 * @driver: its protocol
 * @priv: the driver's own state, zeroed at first
 * @transport_data: belongs to the &struct rfid_transport
 * @info: setup() fills in what the reader tells; use rfid_set_text() for strings
 * @place: from the transport: a number that stays the same when it is plugged in again
 * @version: its firmware or variant, for &rfid_control.since
 * @uid_only_types: a bit for each tag type whose memory this firmware cannot reach
 * @pushes: the reader reports tags unasked, so poll() only checks that it answers
 * @after_raw: a raw command has been sent since the last setup()
 * @dying: the reader is being removed; finish quickly and cleanly
 * @link_error: why the reader has stopped working; all requests fail with it
 * @error: the reader's own code for the latest failure
 * @command: the name of the latest command, for the message when setup() fails
 * @values: of the controls, by id; of an output, the state that it was last known to have
 */
struct rfid_reader {
	struct device *dev;
	const struct rfid_driver *driver;
	void *priv;
	void *transport_data;
	struct rfid_info info;
	u32 place;
	u32 version;
	u32 uid_only_types;
	bool pushes;
	bool after_raw;
	bool dying;
	int link_error;
	u32 error;
	char command[sizeof_field(struct rfid_info, setup_command)];
	u32 values[RFID_CONTROL_IDS];
};

/* Controls */

/* An item of a menu. A list ends in one without a name. */
struct rfid_menu_item {
	u32 value;
	const char *name;
};

#define RFID_MENU_NUMBER(n)	{ n, #n }

/* The items of &enum rfid_level. */
extern const struct rfid_menu_item rfid_levels[];

/* For &rfid_control.flags, beside &enum rfid_control_flag. */
#define RFID_CTRL_RESTORE	BIT(8)	/* the reader forgets it, so set it after setup() */
#define RFID_CTRL_LOCAL		BIT(9)	/* get() works while the reader is offline */
#define RFID_CTRL_DROPS_TAGS	BIT(10)	/* the tags in the field have left once it is set */
#define RFID_CTRL_OUTPUT	BIT(11)	/* switch_output() takes the place of set() */

/**
 * struct rfid_control - a setting, output or figure of a reader
 * @id: &enum rfid_control_id. One id has the same name and type on every reader.
 * @type: &enum rfid_control_type
 * @flags: &enum rfid_control_flag, %RFID_CTRL_RESTORE and so on
 * @since: the first &rfid_reader.version that has it
 * @arg: for @get and @set to tell their controls apart
 * @unit: such as "ms"
 * @minimum: of a number
 * @maximum: of a number
 * @initial: the value at first
 * @name: what people call it
 * @items: of a menu
 * @has_item: does this reader have that one of @items? NULL if it has all.
 * @get: brings &rfid_reader.values up to date; NULL if it always is
 * @set: applies the value in &rfid_reader.values; NULL if storing it is enough
 */
struct rfid_control {
	u8 id;
	u8 type;
	u16 flags;
	u16 since;
	u16 arg;
	char unit[4];
	u32 minimum;
	u32 maximum;
	u32 initial;
	const char *name;
	const struct rfid_menu_item *items;
	bool (*has_item)(const struct rfid_reader *reader, u32 value);
	int (*get)(struct rfid_reader *reader, const struct rfid_control *control);
	int (*set)(struct rfid_reader *reader, const struct rfid_control *control);
};

static inline bool rfid_has_control(const struct rfid_reader *reader,
				    const struct rfid_control *control)
{
	return READ_ONCE(reader->version) >= control->since;
}

bool rfid_control_take_change(struct rfid_reader *reader, u32 id);

/* Each begins the initialiser of a &struct rfid_control. */
#define RFID_CONTROL(_id, _name, _type) \
	.id = RFID_CTRL_##_id, .name = _name, .type = RFID_CTRL_TYPE_##_type
#define RFID_BOOL(id, name)		RFID_CONTROL(id, name, BOOL), .maximum = 1
#define RFID_MENU(id, name, list)	RFID_CONTROL(id, name, MENU), .items = list
#define RFID_INT_MENU(id, name, list)	RFID_CONTROL(id, name, INT_MENU), .items = list
#define RFID_FLAGS(id, name, list)	RFID_CONTROL(id, name, FLAGS), .items = list
#define RFID_INT(id, name, min, max) \
	RFID_CONTROL(id, name, INT), .minimum = min, .maximum = max
#define RFID_COUNTER(id, name) \
	RFID_INT(id, name, 0, U32_MAX), .flags = RFID_CTRL_FLAG_READ_ONLY

/* The core's controls that a driver may replace, to be told when they change. */
#define RFID_CONTROL_RF			RFID_BOOL(RF, "rf"), .initial = 1
#define RFID_CONTROL_CONTINUOUS		RFID_BOOL(CONTINUOUS, "continuous")
#define RFID_CONTROL_AUTO_READ_OFFSET \
	RFID_INT(AUTO_READ_OFFSET, "auto-read-offset", 0, U16_MAX), .unit = "B"
#define RFID_CONTROL_AUTO_READ_LENGTH \
	RFID_INT(AUTO_READ_LENGTH, "auto-read-length", 0, RFID_MAX_EVENT_DATA), .unit = "B"

/*
 * While its value is not 0, set() and poll() read the inputs and pass them to
 * rfid_report_input(). The bits of the value tell the core who wants them.
 */
#define RFID_CONTROL_WATCH_INPUTS	RFID_BOOL(WATCH_INPUTS, "watch-inputs")
#define RFID_WATCH_EVENTS		BIT(0)	/* the user has set the control */
#define RFID_WATCH_EDGES		BIT(1)	/* a GPIO line is requested for edges */

/* The reader's own word on its state, whose bits its page in the manual explains. */
#define RFID_CONTROL_STATUS \
	RFID_INT(STATUS, "status", 0, U16_MAX), .flags = RFID_CTRL_FLAG_READ_ONLY

/* Calls on a tag */

/**
 * struct rfid_tag_kind - what the core needs to know about a type of tag
 * @type: &enum rfid_tag_type
 * @uid_len: the length of its UID
 * @password_len: that of the password which opens it; 0 if there is none
 * @no_memory: the UID is all that it has
 * @map: areas that every such tag has, as far as its size goes. Writes to the
 *	irreversible ones are refused by this alone, before anything is sent.
 * @map_len: entries in @map
 * @quirks: returns &rfid_tag_op.quirks from the UID; optional
 * @settle_size: completes or corrects the size that the tag has told, if any. It
 *	returns 0, or a number of blocks among which to probe for the end. Optional.
 * @lay_out: adds the areas, once the size is known; NULL if they are those of @map
 */
struct rfid_tag_kind {
	u32 type;
	u8 uid_len;
	u8 password_len;
	bool no_memory;
	const struct rfid_area *map;
	unsigned int map_len;
	unsigned int (*quirks)(const struct rfid_uid *uid);
	unsigned int (*settle_size)(struct rfid_tag *tag);
	void (*lay_out)(struct rfid_tag *tag);
};

void rfid_tag_add_area(struct rfid_tag *tag, u32 offset, u32 size, u32 block_size, u32 flags);

/**
 * struct rfid_span - a segment of a transfer, in kernel memory
 * @op: &enum rfid_segment_op
 * @offset: its first byte on the tag
 * @length: its length
 * @done: bytes from its start that are done
 * @data: @length bytes; one byte for a fill
 */
struct rfid_span {
	u32 op;
	u32 offset;
	u32 length;
	u32 done;
	u8 *data;
};

/* Copies bytes that a write or a fill is to put on the tag. */
static inline void rfid_span_copy(const struct rfid_span *span, u32 at, u8 *to, u32 len)
{
	if (span->op == RFID_SEGMENT_FILL)
		memset(to, span->data[0], len);
	else
		memcpy(to, span->data + at, len);
}

/**
 * struct rfid_tag_op - one call on one tag
 * @tag: type and UID from open() on; all of it after describe()
 * @quirks: from &rfid_tag_kind.quirks
 * @password: from the caller
 * @flags: &enum rfid_call_flag
 * @automatic: this is auto-read
 * @only_reads: the call reads memory, and changes nothing
 * @just_seen: the tag has been seen since the call began
 * @hidden: set by open() or confirm() if the tag answers to its UID, but no poll shows it
 * @unaddressed: set by open() if a command would reach whichever tag is there
 * @failures: attempts that have failed so far
 * @retries: how many of them since the last progress
 * @refusal: the error if the tag keeps refusing a write; write() may change it
 */
struct rfid_tag_op {
	struct rfid_tag tag;
	unsigned int quirks;
	struct rfid_password password;
	u32 flags;
	bool automatic;
	bool only_reads;
	bool just_seen;
	bool hidden;
	bool unaddressed;
	unsigned int failures;
	unsigned int retries;
	int refusal;

	/* private: the core's */
	struct rfid_reader *reader;
	const struct rfid_tag_kind *kind;
	struct rfid_uid named;		/* by the caller; may be empty */
	struct rfid_span *spans;
	unsigned int num_spans;
	u64 start;			/* the count of sightings when the call began */
	bool opened;			/* close() is due */
};

/**
 * struct rfid_tag_ops - access to a tag; those from @close on are optional
 * @open: make sure that this very tag is there, and ready it. It is called again
 *	after each failure. -ENOMEDIUM, or -ESTALE for another tag.
 * @confirm: the same check at the end of a transfer
 * @read: one block, once. -EIO, -EBADMSG and -ETIMEDOUT make the core try again.
 * @write: likewise
 * @close: undo @open, whether that worked or not
 * @describe: fill in what the tag tells: size, block size, AFI and so on
 * @can_chain: should @chain take this span, in place of @read and @write?
 * @chain: do what is left of some spans, once, and keep their &rfid_span.done
 * @lock: one block
 * @get_locks: the &enum rfid_lock_state of up to @count blocks; returns how many
 * @set_field: write AFI or DSFID
 * @lock_field: lock one of them; -EROFS if the tag says that it is locked
 * @set_state: &enum rfid_tag_state
 */
struct rfid_tag_ops {
	int (*open)(struct rfid_reader *reader, struct rfid_tag_op *op);
	int (*confirm)(struct rfid_reader *reader, struct rfid_tag_op *op);
	int (*read)(struct rfid_reader *reader, struct rfid_tag_op *op, u32 offset, u8 *buf,
		    u32 len);
	int (*write)(struct rfid_reader *reader, struct rfid_tag_op *op, u32 offset, const u8 *buf,
		     u32 len);
	void (*close)(struct rfid_reader *reader, struct rfid_tag_op *op);
	int (*describe)(struct rfid_reader *reader, struct rfid_tag_op *op);
	bool (*can_chain)(struct rfid_reader *reader, const struct rfid_tag_op *op,
			  const struct rfid_span *span);
	int (*chain)(struct rfid_reader *reader, struct rfid_tag_op *op, struct rfid_span *spans,
		     unsigned int count);
	int (*lock)(struct rfid_reader *reader, struct rfid_tag_op *op, u32 offset, u32 len);
	int (*get_locks)(struct rfid_reader *reader, struct rfid_tag_op *op, u32 offset,
			 unsigned int count, u8 *states);
	int (*set_field)(struct rfid_reader *reader, struct rfid_tag_op *op, u32 id, u8 value);
	int (*lock_field)(struct rfid_reader *reader, struct rfid_tag_op *op, u32 id);
	int (*set_state)(struct rfid_reader *reader, struct rfid_tag_op *op, u32 state);
};

/* Can a new attempt end otherwise? */
static inline bool rfid_is_transient(int err)
{
	return err == -EIO || err == -EBADMSG || err == -ETIMEDOUT;
}

/* No answer has come through, so nothing is known about what the reader thinks. */
static inline bool rfid_is_line_error(int err)
{
	return err == -ETIMEDOUT || err == -EBADMSG;
}

static inline bool rfid_uid_is(const struct rfid_uid *uid, const u8 *bytes, size_t len)
{
	return uid->len == len && !memcmp(uid->bytes, bytes, len);
}

/* Drivers */

enum rfid_driver_flag {
	RFID_DRIVER_UNCHECKED_LINE	= BIT(0),	/* frames have no checksum */
	RFID_DRIVER_CHECKED_WRITES	= BIT(1),	/* the reader verifies them itself */
	RFID_DRIVER_ADDRESSED		= BIT(2),	/* open() can find a tag by its UID */
	RFID_DRIVER_PASSIVE		= BIT(3),	/* poll() cannot make it look for tags */
	RFID_DRIVER_ANTICOLLISION	= BIT(4),	/* poll() shows all tags in the field */
	/* Auto-read can do without describe(). All kinds have settle_size() and lay_out(). */
	RFID_DRIVER_READ_FIRST		= BIT(5),
};

/**
 * struct rfid_driver - a protocol; all operations but @setup are optional
 * @name: the protocol's
 * @flags: &enum rfid_driver_flag
 * @block_size: the only one that its frames can hold; 0 for any
 * @priv_size: of &rfid_reader.priv
 * @controls: its own, ending in id 0; they replace others of the same id
 * @led_labels: "colour:function" of led1 and so on, for their names in the LED class
 * @kinds: the tags that it knows, ending in NULL. Of others it has only the UID.
 * @tag: access to those of @kinds that have memory
 * @init: prepare &rfid_reader.priv
 * @setup: identify the reader, and bring it from any state into one that works
 * @poll: look for tags, or at least see that the reader answers. -EAGAIN means that
 *	there may be more tags than it has reported.
 * @raw: pass one telegram; returns the length of the reply, which is cut to
 *	%RFID_MAX_RAW_REPLY
 * @shutdown: leave nothing going on in the reader
 * @reset: restart it
 * @restore_defaults: of the factory
 * @save_settings: make the present ones outlast the power
 * @switch_output: set a relay, buzzer or LED. It may be called at any time, also during
 *	another operation and while the reader is offline. For "off" it makes one quick
 *	attempt, or returns -EDESTADDRREQ if the reader has to be identified first. @pulse_ms
 *	is for a reader that can time a pulse itself; the core ends it in any case.
 * @beep: sound, in a reader whose buzzer is no output
 * @read_eeprom: within the range that @setup has stated
 * @write_eeprom: likewise
 */
struct rfid_driver {
	const char *name;
	unsigned int flags;
	u32 block_size;
	size_t priv_size;
	const struct rfid_control *controls;
	const char *led_labels[RFID_MAX_LEDS];
	const struct rfid_tag_kind * const *kinds;
	const struct rfid_tag_ops *tag;

	void (*init)(struct rfid_reader *reader);
	int (*setup)(struct rfid_reader *reader);
	int (*poll)(struct rfid_reader *reader);
	int (*raw)(struct rfid_reader *reader, const u8 *request, size_t len, u8 *reply);
	void (*shutdown)(struct rfid_reader *reader);
	int (*reset)(struct rfid_reader *reader);
	int (*restore_defaults)(struct rfid_reader *reader);
	int (*save_settings)(struct rfid_reader *reader);
	int (*switch_output)(struct rfid_reader *reader, const struct rfid_control *control,
			     u32 value, u32 pulse_ms);
	int (*beep)(struct rfid_reader *reader, const struct rfid_beep *beep);
	int (*read_eeprom)(struct rfid_reader *reader, struct rfid_span *span);
	int (*write_eeprom)(struct rfid_reader *reader, struct rfid_span *span);
};

/**
 * struct rfid_sighting - a tag was seen
 * @type: &enum rfid_tag_type
 * @uid: most significant byte first
 * @uid_len: its length
 * @time: when the last byte of it came in, as ktime_get_ns()
 * @weak: it may be noise, so the tag has to be seen twice
 * @once: the reader will not repeat it, so it replaces the tag before it at once
 * @held: the same, and the tag stays until rfid_report_released()
 * @data: the auto-read range, if that came with it
 * @data_len: bytes that can be read at @data
 */
struct rfid_sighting {
	u32 type;
	const u8 *uid;
	size_t uid_len;
	u64 time;
	bool weak;
	bool once;
	bool held;
	const u8 *data;
	size_t data_len;
};

/* For a driver, from any context that may sleep */
void rfid_report_tag(struct rfid_reader *reader, const struct rfid_sighting *sighting);
void rfid_report_released(struct rfid_reader *reader);
void rfid_report_input(struct rfid_reader *reader, u32 id, bool value);
void rfid_report_restart(struct rfid_reader *reader);
void rfid_report_link_error(struct rfid_reader *reader, int err);
void rfid_schedule_poll(struct rfid_reader *reader);
void rfid_report_poll(struct rfid_reader *reader, u64 start);
void rfid_schedule_setup(struct rfid_reader *reader);
void rfid_set_text(struct rfid_reader *reader, char *field, const char *text, size_t len);
int rfid_interrupted(struct rfid_reader *reader);
int rfid_sleep(struct rfid_reader *reader, unsigned int ms);

/* Transports */

/**
 * struct rfid_transport - how readers are reached, such as by a serial line
 * @controls: those that all of its readers have, ending in id 0
 * @connect: see whether an offline reader answers. @attempt counts from 0.
 * @online: it has been set up, and is about to be online
 * @take_turn: may the reader be polled now? If not, call rfid_turn_ready() later.
 * @pass_turn: end that turn, or the wait for it
 * @wake: make a request that waits look at &rfid_reader.link_error
 * @suspend: stop calling the driver, until the next request
 * @stop: the same for good
 * @release: free &rfid_reader.transport_data
 */
struct rfid_transport {
	const struct rfid_control *controls;
	int (*connect)(struct rfid_reader *reader, unsigned int attempt);
	void (*online)(struct rfid_reader *reader);
	bool (*take_turn)(struct rfid_reader *reader);
	void (*pass_turn)(struct rfid_reader *reader);
	void (*wake)(struct rfid_reader *reader);
	void (*suspend)(struct rfid_reader *reader);
	void (*stop)(struct rfid_reader *reader);
	void (*release)(struct rfid_reader *reader);
};

struct rfid_reader *rfid_reader_alloc(const struct rfid_driver *driver,
				      const struct rfid_transport *transport, void *transport_data);
void rfid_reader_free(struct rfid_reader *reader);
int rfid_reader_register(struct rfid_reader *reader, struct device *parent, struct module *owner);
void rfid_reader_start(struct rfid_reader *reader, bool answers);
void rfid_reader_halt(struct rfid_reader *reader);
void rfid_reader_unregister(struct rfid_reader *reader);
bool rfid_reader_is_online(struct rfid_reader *reader);
void rfid_reader_set_address(struct rfid_reader *reader, u32 address);
void rfid_report_answer(struct rfid_reader *reader);
int rfid_outputs_flush(struct rfid_reader *reader);
void rfid_turn_ready(struct rfid_reader *reader);

#endif
