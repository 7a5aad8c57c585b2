/* SPDX-License-Identifier: GPL-2.0-only OR LGPL-2.1-or-later */
/*
 * The table of ISO 15693 chips, for the kernel and for the tools. Define CHIP() to
 * take what you need of each row, and include this file within an initialiser:
 *
 *   CHIP(id, mask, blocks, bytes in a block, quirks, name)
 *
 * A chip is known by the three bytes of the UID that follow E0, under the mask, which
 * always takes in the whole of the first. The first match counts. Blocks are 0 where the
 * UID does not settle them, and the tag has to be asked or probed. Above 256, which is all
 * that can be reached, they are the least that such a chip has.
 *
 * Keep masks tight: a new chip must not pass for an old one.
 */
#define TAG_IT_BASIC	(ISO15693_NO_SYSTEM_INFO | ISO15693_NO_LOCK_STATUS | ISO15693_NO_SELECT)

CHIP(0x022300, 0xffff00,   0,  4, 0,				"ST25TV512 or ST25TV02K")
CHIP(0x022000, 0xfffc00,  64,  4, 0,				"LRI2K")
CHIP(0x022400, 0xfffe00, 128,  4, 0,				"ST25DV04K")
CHIP(0x022600, 0xfffe00, 512,  4, 0,				"ST25DV16K or ST25DV64K")
CHIP(0x025c00, 0xfffc00,   0,  4, ISO15693_EXTENDED,		"M24LR64E")
CHIP(0x040100, 0xffff78,  28,  4, 0,				"ICODE SLI")
CHIP(0x040110, 0xffff38,  28,  4, 0,				"ICODE SLIX")
CHIP(0x040108, 0xffff38,  80,  4, ISO15693_COUNTER,		"ICODE SLIX2")
CHIP(0x040120, 0xffff78,  76,  4, ISO15693_COUNTER,		"ICODE 3")
CHIP(0x040118, 0xffff38,   0,  4, ISO15693_COUNTER,		"ICODE DNA or NTAG 5")
CHIP(0x040200, 0xffff10,  40,  4, ISO15693_WRONG_SIZE,		"ICODE SLI-S")
CHIP(0x040210, 0xffff10,  40,  4, ISO15693_WRONG_SIZE,		"ICODE SLIX-S")
CHIP(0x040300, 0xffff10,   8,  4, ISO15693_WRONG_SIZE,		"ICODE SLI-L")
CHIP(0x040310, 0xffff10,   8,  4, ISO15693_WRONG_SIZE,		"ICODE SLIX-L")
CHIP(0x050000, 0xffff00, 248,  4, 0,				"my-d 10P")
CHIP(0x070000, 0xffe000,  64,  4, 0,				"Tag-it HF-I Plus")
CHIP(0x078000, 0xfffe00,  64,  4, 0,				"Tag-it HF-I Plus")
CHIP(0x07c000, 0xfffe00,   8,  4, TAG_IT_BASIC,			"Tag-it HF-I Standard")
CHIP(0x07c400, 0xfffe00,   8,  4, TAG_IT_BASIC,			"Tag-it HF-I Pro")
CHIP(0x080000, 0xffff00, 250,  8, 0,				"MB89R116")
CHIP(0x080100, 0xffff00, 250,  8, 0,				"MB89R118")
CHIP(0x080500, 0xffff00, 256, 32, 0,				"MB89R112")
CHIP(0x162400, 0xfffc00,   0,  4, 0,				"EM4233")
CHIP(0x162800, 0xfffc00,   0,  4, 0,				"EM4233 SLIC")
