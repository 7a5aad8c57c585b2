/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * What a reader driver provides, and what it may use.
 *
 * A driver is straight-line code: send, wait for the reply, decode. For tags, range
 * checks, read-modify-write, verification, retries, debouncing and guards are in
 * the core. The operations of one reader never run at the same time.
 */
#ifndef RFID_DRIVER_H
#define RFID_DRIVER_H

#include <linux/device.h>
#include <linux/mod_devicetable.h>
#include <linux/rfid.h>

#include "link/link.h"
#include "port/port.h"

#define RFID_CTRL_COUNT		(RFID_CTRL_TAG_DWELL + 1)
#define RFID_MAX_BLOCK		32

/* The Siemens addresses outside main memory. */
#define RFID_RF300_EEPROM	0xff00
#define RFID_RF300_EEPROM_SIZE	20
#define RFID_RF300_OTP		0xff80
#define RFID_RF300_ISO_OTP_SIZE	16

struct rfid_driver;

/**
 * struct rfid_reader - one reader, as its driver sees it
 * @dev: for logging, once the reader has been found
 * @driver: its family
 * @port: its line
 * @listener: hears the line; the driver may change the baud rate in it
 * @priv: the driver's own state, zeroed at first
 * @info: setup() fills in what the reader tells; use rfid_set_text() for strings
 * @address: on its line; %RFID_NO_ADDRESS until a reader alone has told it
 * @on_bus: others may share the line
 * @scanning: probe() may take any reader that answers, and should be quick
 * @next_baud: a rate that the reader may take at its next restart, or 0
 * @version: its firmware or variant, for &rfid_control.since
 * @uid_only_types: a bit for each tag type that it reports, but cannot access
 * @pushes: the reader reports tags unasked, so poll() is only supervision
 * @probing: a missing answer is no surprise, and is not tried again
 * @tampered: a raw command has been sent, and setup() is due once they end
 * @gone: the reader is being removed; finish quickly and cleanly
 * @lost: why the reader has stopped working; all requests fail with it
 * @timeouts: requests in a row that got no answer
 * @last_answer: when a request was last answered
 * @error: the reader's own code for the latest failure
 * @values: of the controls, by id
 *
 * What the listener's calls share with the operations is under the port's lock.
 */
struct rfid_reader {
	struct device *dev;
	const struct rfid_driver *driver;
	struct rfid_port *port;
	struct rfid_listener listener;
	void *priv;
	struct rfid_info info;
	u32 address;
	bool on_bus;
	bool scanning;
	u32 next_baud;
	u32 version;
	u32 uid_only_types;
	bool pushes;
	bool probing;
	bool tampered;
	bool gone;
	int lost;
	unsigned int timeouts;
	u64 last_answer;
	u32 error;
	u32 values[RFID_CTRL_COUNT];
};

/* What the core knows about a chip from its UID. */
enum rfid_chip_quirk {
	RFID_CHIP_OPTION_FLAG		= BIT(0),	/* on writes and locks */
	RFID_CHIP_NO_SYSTEM_INFO	= BIT(1),
	RFID_CHIP_NO_LOCK_STATUS	= BIT(2),
	RFID_CHIP_NO_SELECT		= BIT(3),
	RFID_CHIP_COUNTER		= BIT(4),	/* in the last block */
};

/**
 * struct rfid_job - one call on one tag
 * @tag: type and UID from open() on; all of it after describe()
 * @quirks: &enum rfid_chip_quirk
 * @password: from the caller
 * @flags: &enum rfid_call_flag
 * @automatic: this is auto-read
 * @just_seen: the tag has been seen since the call began
 * @hidden: set by confirm() if the tag answers to its UID, but no poll shows it
 * @failures: attempts that have failed so far
 * @unbound: set by open() if a command would reach whichever tag is there
 * @refusal: what it means if the tag keeps refusing a write; write() may change it
 */
struct rfid_job {
	struct rfid_tag tag;
	unsigned int quirks;
	struct rfid_password password;
	u32 flags;
	bool automatic;
	bool just_seen;
	bool hidden;
	unsigned int failures;
	bool unbound;
	int refusal;
};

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

/* In &rfid_control.flags, beside &enum rfid_control_flag: set() again after setup(). */
#define RFID_CTRL_RESTORE	BIT(15)

/**
 * struct rfid_control - how a reader has a control; the core knows its name and type
 * @id: &enum rfid_control_id
 * @flags: &enum rfid_control_flag and %RFID_CTRL_RESTORE
 * @since: the first firmware that has it
 * @arg: for @get and @set to tell their controls apart
 * @initial: the value at first
 * @get: brings &rfid_reader.values up to date; NULL if it always is
 * @set: applies the value in &rfid_reader.values; NULL if that is all it takes
 */
struct rfid_control {
	u16 id;
	u16 flags;
	u16 since;
	u16 arg;
	u32 initial;
	int (*get)(struct rfid_reader *reader, const struct rfid_control *control);
	int (*set)(struct rfid_reader *reader, const struct rfid_control *control);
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
	int (*open)(struct rfid_reader *reader, struct rfid_job *job);
	int (*confirm)(struct rfid_reader *reader, struct rfid_job *job);
	int (*read)(struct rfid_reader *reader, struct rfid_job *job, u32 offset, u8 *buf, u32 len);
	int (*write)(struct rfid_reader *reader, struct rfid_job *job, u32 offset, const u8 *buf,
		     u32 len);
	void (*close)(struct rfid_reader *reader, struct rfid_job *job);
	int (*describe)(struct rfid_reader *reader, struct rfid_job *job);
	bool (*can_chain)(struct rfid_reader *reader, const struct rfid_job *job,
			  const struct rfid_span *span);
	int (*chain)(struct rfid_reader *reader, struct rfid_job *job, struct rfid_span *spans,
		     unsigned int count);
	int (*lock)(struct rfid_reader *reader, struct rfid_job *job, u32 offset, u32 len);
	int (*get_locks)(struct rfid_reader *reader, struct rfid_job *job, u32 offset,
			 unsigned int count, u8 *states);
	int (*set_field)(struct rfid_reader *reader, struct rfid_job *job, u32 id, u8 value);
	int (*lock_field)(struct rfid_reader *reader, struct rfid_job *job, u32 id);
	int (*set_state)(struct rfid_reader *reader, struct rfid_job *job, u32 state);
};

enum rfid_driver_flag {
	RFID_DRIVER_UNCHECKED_LINE	= BIT(0),	/* frames have no checksum */
	RFID_DRIVER_CHECKED_WRITES	= BIT(1),	/* the reader verifies them itself */
	RFID_DRIVER_ADDRESSED		= BIT(2),	/* open() can find an ISO tag by its UID */
	RFID_DRIVER_PASSIVE		= BIT(3),	/* poll() cannot make it look for tags */
	RFID_DRIVER_ISO_OTP		= BIT(4),	/* ISO tags have the Siemens OTP area */
};

/**
 * struct rfid_driver - a family of readers; the operations from @shutdown on are optional
 * @name: the protocol
 * @flags: &enum rfid_driver_flag
 * @speeds: its baud rates, the likeliest first, ending in 0
 * @likely_speeds: how many of them are tried before other families' unlikely ones
 * @odd_parity: else none
 * @addresses: how many a bus has, from 0; 0 without a bus
 * @address_property: lists them in a device tree
 * @block_size: the only one that its frames can hold; 0 for any
 * @patience: requests in a row without an answer, after which it is offline.
 *	With a second for noticing, they have to fit into 3 s.
 * @priv_size: of &rfid_reader.priv
 * @controls: its own, ending in id 0; they replace the core's of the same id
 * @tag: access to tags
 * @receive: see &struct rfid_listener
 * @expire: likewise; needed only with rfid_port_set_timer()
 * @init: prepare &rfid_reader.priv
 * @probe: is such a reader there? Changes nothing in it.
 * @setup: identify it, and bring it from any state into one that works
 * @poll: look for a tag, or at least see that the reader answers
 * @raw: pass one telegram; returns the length of the reply, which is cut to
 *	%RFID_MAX_RAW_REPLY
 * @shutdown: leave nothing going on in it
 * @reset: restart it
 * @restore_defaults: of the factory
 * @save_settings: make the present ones outlast the power
 * @beep: sound
 * @read_eeprom: within the range that @setup has stated
 * @write_eeprom: likewise
 */
struct rfid_driver {
	const char *name;
	unsigned int flags;
	const u32 *speeds;
	unsigned int likely_speeds;
	bool odd_parity;
	u32 addresses;
	const char *address_property;
	u32 block_size;
	unsigned int patience;
	size_t priv_size;
	const struct rfid_control *controls;
	const struct rfid_tag_ops *tag;

	void (*receive)(struct rfid_listener *listener, const u8 *buf, size_t len,
			enum rfid_rx_flag flag);
	void (*expire)(struct rfid_listener *listener);
	void (*init)(struct rfid_reader *reader);
	int (*probe)(struct rfid_reader *reader);
	int (*setup)(struct rfid_reader *reader);
	int (*poll)(struct rfid_reader *reader);
	int (*raw)(struct rfid_reader *reader, const u8 *request, size_t len, u8 *reply);
	void (*shutdown)(struct rfid_reader *reader);
	int (*reset)(struct rfid_reader *reader);
	int (*restore_defaults)(struct rfid_reader *reader);
	int (*save_settings)(struct rfid_reader *reader);
	int (*beep)(struct rfid_reader *reader, const struct rfid_beep *beep);
	int (*read_eeprom)(struct rfid_reader *reader, struct rfid_span *span);
	int (*write_eeprom)(struct rfid_reader *reader, struct rfid_span *span);
};

/* readers.c */
extern const struct of_device_id rfid_readers[];
extern const struct rfid_driver rfid_rf300, rfid_megaset, rfid_easyident_hf, rfid_easyident_lf;
const struct rfid_driver *rfid_driver_at(unsigned int index);
bool rfid_driver_has_speed(const struct rfid_driver *driver, u32 baud);

/* request.c */
typedef int (*rfid_attempt_t)(struct rfid_reader *reader, void *arg);

int rfid_request(struct rfid_reader *reader, rfid_attempt_t attempt, void *arg, bool once);
int rfid_interrupted(struct rfid_reader *reader);
int rfid_pause(struct rfid_reader *reader, unsigned int ms);
u64 rfid_deadline(struct rfid_reader *reader, size_t bytes, unsigned int ms);
void rfid_heard(struct rfid_reader *reader, enum link_unit unit, const u8 *buf, size_t len,
		const char *what);
void rfid_set_text(struct rfid_reader *reader, char *field, const char *text, size_t len);

static inline struct rfid_reader *rfid_listener_reader(struct rfid_listener *listener)
{
	return container_of(listener, struct rfid_reader, listener);
}

/* Can a new attempt end otherwise? */
static inline bool rfid_transient(int err)
{
	return err == -EIO || err == -EBADMSG || err == -ETIMEDOUT;
}

static inline bool rfid_uid_is(const struct rfid_uid *uid, const u8 *bytes, size_t len)
{
	return uid->len == len && !memcmp(uid->bytes, bytes, len);
}

/**
 * struct rfid_sighting - a tag was seen
 * @type: &enum rfid_tag_type
 * @uid: most significant byte first
 * @uid_len: its length
 * @weak: its checksum is short or absent, so it has to be seen twice
 * @held: it stays until rfid_tag_released(), without further sightings
 * @data: the auto-read range, if that came with it
 * @data_len: bytes that can be read at @data
 */
struct rfid_sighting {
	u32 type;
	const u8 *uid;
	size_t uid_len;
	bool weak;
	bool held;
	const u8 *data;
	size_t data_len;
};

/* What goes up to the core. Each needs the port's lock. */
void rfid_tag_seen(struct rfid_reader *reader, const struct rfid_sighting *sighting);
void rfid_tag_released(struct rfid_reader *reader);
void rfid_poll_soon(struct rfid_reader *reader);
void rfid_setup_again(struct rfid_reader *reader, unsigned int delay_ms);
void rfid_restarted(struct rfid_reader *reader);

/* Without that lock */
void rfid_doubt_setup(struct rfid_reader *reader);
bool rfid_address_taken(struct rfid_reader *reader, u32 address);

#endif
