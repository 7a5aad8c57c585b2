/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * A reader as the core sees it, made of the parts that have their own headers.
 *
 * Ownership. The transport holds a reference to the device, and so does each open
 * file. The device holds the transport's data until its release, so a file stays
 * valid, although dead, for as long as it is open.
 *
 * Locks, outermost first; all of them sleep:
 *
 *   supervisor.queue_lock  held while waiting for op_lock, so that its owner cannot
 *                          take it again first
 *   supervisor.op_lock     one call or one step of the supervisor, from start to end
 *   outputs.lock           the outputs, and the exchange that switches one
 *   (the transport's)
 *   supervisor.lock        what is due when, and the reader's link error and info
 *   field.lock             the online state and the tags
 *   log.lock               the events
 *
 * Removal sets reader.dying and wakes everybody, then takes op_lock once to shut the
 * reader down. Whoever gets it after that sees the flag, and leaves the reader alone.
 */
#ifndef RFID_DEVICE_H
#define RFID_DEVICE_H

#include <linux/cdev.h>
#include <linux/rfid_driver.h>

#include "beeper.h"
#include "classes.h"
#include "controls.h"
#include "event_log.h"
#include "field.h"
#include "outputs.h"
#include "supervisor.h"
#include "tag_op.h"

/**
 * struct rfid_device - a reader
 * @reader: what its driver sees
 * @transport: how it is reached
 * @dev: rfidN
 * @cdev: /dev/rfidN
 * @supervisor: polls it, and brings it back online
 * @field: its tags
 * @log: its events
 * @controls: what the user has set
 * @outputs: its relay, buzzer and LEDs
 * @beeper: a buzzer that the reader times itself
 * @classes: its LEDs, GPIO chip and nvmem device
 * @geometry: of the last tag that was described
 */
struct rfid_device {
	struct rfid_reader reader;
	const struct rfid_transport *transport;
	struct device dev;
	struct cdev cdev;
	struct rfid_supervisor supervisor;
	struct rfid_field_state field;
	struct rfid_event_log log;
	struct rfid_controls controls;
	struct rfid_outputs outputs;
	struct rfid_beeper beeper;
	struct rfid_classes classes;
	struct rfid_geometry geometry;
};

static inline struct rfid_device *to_rfid_device(const struct rfid_reader *reader)
{
	return container_of(reader, struct rfid_device, reader);
}

/* For what does not wait for op_lock. */
static inline int rfid_check_online(struct rfid_device *rd)
{
	if (READ_ONCE(rd->reader.dying))
		return -ENODEV;
	return rfid_reader_is_online(&rd->reader) && !rfid_is_suspending() ? 0 : -ENOLINK;
}

int rfid_core_init(void);
void rfid_core_exit(void);

#endif
