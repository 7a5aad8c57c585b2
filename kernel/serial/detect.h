/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef RFID_DETECT_H
#define RFID_DETECT_H

#include "port.h"

/**
 * struct rfid_search - where the search for readers is; @address counts fastest
 * @unlikely: this is the second pass, for the unlikely speeds
 * @protocol: the index of the protocol
 * @speed: the index in its speeds
 * @address: the address in a scan, else the index in the configuration's list
 */
struct rfid_search {
	bool unlikely;
	unsigned int protocol;
	unsigned int speed;
	unsigned int address;
};

enum rfid_search_result {
	RFID_SEARCH_GOES_ON,
	RFID_SEARCH_FAILED,	/* all has been tried; the next step starts again */
	RFID_SEARCH_DONE,
};

int rfid_config_check(const struct rfid_port_config *config, const struct rfid_serial_driver *only);
enum rfid_search_result rfid_search_step(struct rfid_search *search, struct rfid_port *port,
					 const struct rfid_port_config *config);
void rfid_search_overhear(struct rfid_port *port, bool idle, char *protocol, size_t size);

#endif
