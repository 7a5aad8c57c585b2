/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The core.
 *
 * Ownership. A back end owns its port, and the port its bus. The bus owns a
 * reference to each device on it, and so does each open file. A device holds a
 * reference to the port, which therefore stays valid, although dead, for as long
 * as any file is open. The bus does not: device->bus may be used only by the bus
 * itself, by the service work, or under op_lock while the device is not gone.
 *
 * Locks, outermost first:
 *
 *   bus->config_lock  starting and stopping; never taken by the works
 *   device->next_up   held while waiting for op_lock, so that its owner cannot take
 *                     it again first
 *   device->op_lock   one call or one service step on a reader, from start to end
 *   port->turn        the line, for one exchange
 *   port->lock        all that received bytes can touch: link and driver state,
 *                     presence, the event ring, and the lists of the bus
 *
 * All of them sleep. The only atomic contexts are two hrtimers and the back end's
 * write wake-up, and these just queue work.
 *
 * Removal sets reader.gone and wakes everybody, then takes op_lock once to shut
 * the reader down. Whoever gets it after that sees the flag, and touches neither
 * line nor bus.
 */
#ifndef RFID_CORE_H
#define RFID_CORE_H

#include <linux/cdev.h>

#include "readers/driver.h"

/* As many as fit into six pages of 4 KiB. */
#define RFID_RING_EVENTS	72

/* How often a tag gets the chance to show itself before it counts as absent. */
#define RFID_CHANCES		3

/* The time between such chances, where the reader is not polled anyway. */
#define RFID_CHANCE_NS		(40 * NSEC_PER_MSEC)

struct rfid_identity {
	u32 type;
	struct rfid_uid uid;
};

/**
 * struct rfid_presence - turns sightings into "arrived" and "left"
 * @tag: the tag that is present; its type is %RFID_TAG_NONE without one
 * @announced: its "arrived" has gone out; before that, auto-read is due
 * @held: the reader will say when it goes
 * @since: its first sighting that counted
 * @last_seen: its latest
 * @last_proof: the latest time that it is known to have been there
 * @period: the usual time between reports of a reader that pushes them
 * @misses: looks since @last_proof
 * @candidate: another tag, which has been seen once
 * @candidate_seen: when
 * @candidate_misses: looks since then
 * @visits: counts departures
 * @arrival: the "arrived" of @tag
 */
struct rfid_presence {
	struct rfid_identity tag;
	bool announced;
	bool held;
	u64 since;
	u64 last_seen;
	u64 last_proof;
	u32 period;
	unsigned int misses;
	struct rfid_identity candidate;
	u64 candidate_seen;
	unsigned int candidate_misses;
	u32 visits;
	struct rfid_event arrival;
};

/**
 * struct rfid_device - a reader, as the core sees it
 * @reader: what its driver sees
 * @dev: rfidN
 * @cdev: /dev/rfidN
 * @bus: its port's; see above
 * @next_up: see above
 * @op_lock: see above
 * @changed: woken by each event and each sighting
 * @online: it has been set up, and answers
 * @removed: "removed" has gone out
 * @fixed_baud: its speed was given, and is not searched for
 * @changing: a control is being set, so data in a sighting may be of the old range
 * @chosen: the controls that the user has set
 * @presence: the tag in its field
 * @geometry: of the last tag that was described
 * @geometry_visit: &rfid_presence.visits at that time
 * @ring: the latest events
 * @ring_head: where the next one goes
 * @seq: of the latest one
 * @service: polls, supervises and recovers
 * @timer: queues @service
 * @turn_node: in the bus's queue of those that wait to poll
 * @poll_wanted: the driver has asked for a poll
 * @last_poll: when the latest one started
 * @setup_due: when the reader is to be set up again; 0 for never
 * @retry_due: offline, when to try to reach it
 * @retries: how often that has failed
 */
struct rfid_device {
	struct rfid_reader reader;
	struct device dev;
	struct cdev cdev;
	struct rfid_bus *bus;
	struct mutex next_up;	/* see above */
	struct mutex op_lock;	/* see above */
	wait_queue_head_t changed;
	bool online;
	bool removed;
	bool fixed_baud;
	bool changing;
	DECLARE_BITMAP(chosen, RFID_CTRL_COUNT);
	struct rfid_presence presence;
	struct rfid_tag geometry;
	u32 geometry_visit;
	struct rfid_event *ring;
	unsigned int ring_head;
	u64 seq;
	struct work_struct service;
	struct hrtimer timer;
	struct list_head turn_node;
	bool poll_wanted;
	u64 last_poll;
	u64 setup_due;
	u64 retry_due;
	unsigned int retries;
};

static inline struct rfid_device *reader_device(struct rfid_reader *reader)
{
	return container_of(reader, struct rfid_device, reader);
}

static inline struct mutex *rfid_port_lock(struct rfid_device *rd)
{
	return &rd->reader.port->lock;
}

static inline bool rfid_uid_equal(const struct rfid_uid *a, const struct rfid_uid *b)
{
	return rfid_uid_is(a, b->bytes, b->len);
}

/* main.c */
extern struct workqueue_struct *rfid_wq;

/* bus.c */
extern const struct rfid_port_client rfid_bus_client;
bool rfid_bus_take_turn(struct rfid_device *rd);
void rfid_bus_pass_turn(struct rfid_device *rd);
bool rfid_bus_may_readdress(struct rfid_device *rd, u32 address);

/* device.c */
int rfid_device_init(void);
void rfid_device_exit(void);
struct rfid_device *rfid_device_create(struct rfid_port *port, const struct rfid_driver *driver,
				       u32 baud, u32 address);
int rfid_device_register(struct rfid_device *rd);
void rfid_device_follow_address(struct rfid_device *rd);
void rfid_device_halt(struct rfid_device *rd);
void rfid_device_unregister(struct rfid_device *rd);
void rfid_device_discard(struct rfid_device *rd);
struct rfid_device *rfid_device_get_from(unsigned long *number);
void rfid_device_info(struct rfid_device *rd, struct rfid_info *info);

/* service.c */
void rfid_service_init(struct rfid_device *rd);
void rfid_service_schedule(struct rfid_device *rd);
void rfid_service_stop(struct rfid_device *rd);
int rfid_bring_online(struct rfid_device *rd);
int rfid_look(struct rfid_device *rd);
int rfid_setup(struct rfid_device *rd);
int rfid_enter(struct rfid_device *rd, bool need_online);
int rfid_enter_raw(struct rfid_device *rd);
void rfid_leave(struct rfid_device *rd);

/* presence.c, with the port's lock held */
u64 rfid_presence_hold_ns(struct rfid_device *rd);
void rfid_presence_missed(struct rfid_device *rd, u64 look_started);
void rfid_presence_proved(struct rfid_device *rd, const struct rfid_uid *uid);
void rfid_presence_announce(struct rfid_device *rd, const u8 *data, int err);
void rfid_presence_clear(struct rfid_device *rd);

/* events.c, with the port's lock held */
void rfid_event_init(struct rfid_device *rd, struct rfid_event *event, u32 type, u64 time);
void rfid_event_send(struct rfid_device *rd, struct rfid_event *event);
void rfid_event_of_reader(struct rfid_device *rd, u32 type);
bool rfid_event_fetch(struct rfid_device *rd, u64 seq, struct rfid_event *event);

/* netlink.c */
int rfid_netlink_init(void);
void rfid_netlink_exit(void);
void rfid_netlink_notify(struct rfid_device *rd, const struct rfid_event *event);

/* cdev.c, ioctl.c, ioctl_tag.c */
extern const struct file_operations rfid_fops;
long rfid_ioctl(struct rfid_device *rd, fmode_t mode, unsigned int cmd, unsigned long arg);
int rfid_ioctl_get_tag(struct rfid_device *rd, fmode_t mode, void *arg);
int rfid_ioctl_read(struct rfid_device *rd, fmode_t mode, void *arg);
int rfid_ioctl_write(struct rfid_device *rd, fmode_t mode, void *arg);
int rfid_ioctl_fill(struct rfid_device *rd, fmode_t mode, void *arg);
int rfid_ioctl_batch(struct rfid_device *rd, fmode_t mode, void *arg);
int rfid_ioctl_lock(struct rfid_device *rd, fmode_t mode, void *arg);
int rfid_ioctl_get_locks(struct rfid_device *rd, fmode_t mode, void *arg);
int rfid_ioctl_set_field(struct rfid_device *rd, fmode_t mode, void *arg);
int rfid_ioctl_lock_field(struct rfid_device *rd, fmode_t mode, void *arg);
int rfid_ioctl_set_tag_state(struct rfid_device *rd, fmode_t mode, void *arg);
int rfid_ioctl_set_password(struct rfid_device *rd, fmode_t mode, void *arg);

#define rfid_is_zero(field)	(!memchr_inv(&(field), 0, sizeof(field)))

/* span.c */
int rfid_span_import(struct rfid_span *span, u32 op, const struct rfid_range *range);
int rfid_span_finish(struct rfid_span *span, const struct rfid_range *range);

/* controls.c */
void rfid_controls_init(struct rfid_device *rd);
int rfid_controls_restore(struct rfid_device *rd);
int rfid_control_describe(struct rfid_device *rd, struct rfid_control_info *info);
int rfid_control_item(struct rfid_device *rd, struct rfid_control_item *item);
int rfid_control_get(struct rfid_device *rd, u32 id, s64 *value);
int rfid_control_set(struct rfid_device *rd, u32 id, s64 value);

/* tags.c */
unsigned int rfid_tag_quirks(const struct rfid_tag *tag);
bool rfid_tag_guess_size(struct rfid_tag *tag);
void rfid_tag_lay_out(struct rfid_tag *tag, const struct rfid_driver *driver);
const struct rfid_area *rfid_tag_area(const struct rfid_tag *tag, u32 offset);
bool rfid_tag_is_irreversible(u32 type, u32 offset, u32 length);

/**
 * struct rfid_task - a job, and what the core keeps about it
 * @job: what the driver sees
 * @rd: the reader
 * @uid: the tag that the caller has named; may be empty
 * @start: when the caller began to ask for the reader
 * @spans: what a transfer is to do
 * @count: how many there are
 * @opened: the driver's close() is due
 * @setbacks: failures since the last progress
 */
struct rfid_task {
	struct rfid_job job;
	struct rfid_device *rd;
	struct rfid_uid uid;
	u64 start;
	struct rfid_span *spans;
	unsigned int count;
	bool opened;
	unsigned int setbacks;
};

static inline const struct rfid_tag_ops *tag_ops(struct rfid_task *task)
{
	return task->rd->reader.driver->tag;
}

static inline bool rfid_task_confirmed(const struct rfid_task *task)
{
	return task->job.flags & RFID_CALL_IRREVERSIBLE && task->uid.len;
}

/* task.c */
int rfid_task_run(struct rfid_task *task, u32 wait_ms, u64 capability,
		  int (*work)(struct rfid_task *task, void *arg), void *arg, u32 *reader_error);
int rfid_task_recover(struct rfid_task *task, int err);
int rfid_task_confirm(struct rfid_task *task);
int rfid_task_describe(struct rfid_task *task);
void rfid_auto_read(struct rfid_device *rd);

/* transfer.c */
int rfid_check_range(const struct rfid_tag *tag, u32 offset, u32 length);
int rfid_transfer(struct rfid_task *task, void *unused);

/* protect.c */
int rfid_lock_blocks(struct rfid_task *task, void *unused);
int rfid_get_locks(struct rfid_task *task, void *unused);
int rfid_set_field(struct rfid_task *task, void *field);
int rfid_lock_field(struct rfid_task *task, void *field);
int rfid_set_tag_state(struct rfid_task *task, void *state);
int rfid_set_password(struct rfid_task *task, void *password);

#endif
