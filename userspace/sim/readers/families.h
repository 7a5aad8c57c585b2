/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The families that rfid-sim can play. */
#ifndef SIM_FAMILIES_H
#define SIM_FAMILIES_H

#include "reader.h"

extern const struct protocol megaset_protocol, rf300_protocol, hf_protocol, lf_protocol;
extern const struct protocol rdm6300_protocol, rdm630_protocol, id12la_protocol, gwiot_protocol;
extern const struct protocol feig_protocol;

const struct protocol *protocol_by_name(const char *name, struct errmsg *err);

#endif
