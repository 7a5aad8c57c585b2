/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * The names of readers. Not exported: rfidctl, which gives them, links the library
 * statically.
 *
 * A name is a claim on a port: a file in /dev/rfid/.names that holds the port, the
 * address and the time from which it counts. The process that has the tty open keeps
 * that file locked, and the kernel gives the tty's name to no other device meanwhile.
 * So a claim ends with its holder, however that ends, and cannot pass to the next
 * adapter. The name of a serdev device never changes, so its claim needs no holder.
 *
 * The links in /dev/rfid are derived from the claims. The library never trusts them.
 */
#ifndef LIBRFID_CLAIM_H
#define LIBRFID_CLAIM_H

#include <stdbool.h>

#include "librfid.h"

#define RFID_LINK_DIR	"/dev/rfid"

/**
 * struct rfid_claim - a name for a reader
 * @name: the name
 * @port: as in &struct rfid_info
 * @address: of the reader, or %RFID_NO_ADDRESS for the only one on the port
 * @since_ns: CLOCK_MONOTONIC at which the holder had the tty open; 0 for serdev
 */
struct rfid_claim {
	char name[RFID_READER_NAME_SIZE];
	char port[RFID_MAX_NAME];
	uint32_t address;
	uint64_t since_ns;
};

bool rfid_is_node_name(const char *name);
const char *rfid_name_in(const char *name_or_path);
bool rfid_find_name(const char *port, uint32_t address, uint64_t time_ns,
		    char name[RFID_READER_NAME_SIZE]);
int rfid_find_named(const char *name, uint32_t *number);
int rfid_resolve_number(const char *name_or_path, uint32_t *number);
int rfid_claim_name(const struct rfid_claim *claim);
void rfid_drop_serdev_names(const struct rfid_info *info, const char *except);
int rfid_update_links(void);

#endif
