/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The times and frames of ISO 15693 on the air. */
#ifndef SIM_ISO_AIR_H
#define SIM_ISO_AIR_H

/* 65536, 4096 and 16384 periods of 13.56 MHz for a byte, and 4352 for the tag to turn round. */
#define REQUEST_1_OF_256_NS	4833038
#define REQUEST_1_OF_4_NS	302065
#define REPLY_LOW_RATE_NS	1208260
#define REPLY_HIGH_RATE_NS	302065
#define TURNAROUND_NS		320944

/* Flags, command and CRC; flags and CRC. */
#define REQUEST_FRAMING		4
#define REPLY_FRAMING		3

#endif
