/* SPDX-License-Identifier: GPL-2.0-only OR LGPL-2.1-or-later */
/*
 * The table of ISO 15693 chips, for the kernel and for the tools. Define CHIP() to
 * take what you need of each row, and include this file within an initialiser:
 *
 *   CHIP(name, id, mask, blocks, bytes in a block, quirks)
 *
 * A chip is known by the three bytes of the UID that follow E0, under the mask. The
 * first match counts.
 */
CHIP("LRI2K",			0x022000, 0xfffc00,  64, 4, 0)
CHIP("ICODE SLI",		0x040100, 0xffff18,  28, 4, 0)
CHIP("ICODE SLIX",		0x040110, 0xffff18,  28, 4, 0)
CHIP("ICODE SLIX2",		0x040108, 0xffff18,  80, 4, ISO15693_COUNTER)
CHIP("ICODE SLI-S",		0x040200, 0xffff00,  40, 4, 0)
CHIP("ICODE SLI-L",		0x040300, 0xffff00,   8, 4, 0)
CHIP("my-d 10P",		0x050000, 0xffff00, 248, 4, 0)
CHIP("Tag-it HF-I Plus",	0x070000, 0xffe000,  64, 4, 0)
CHIP("Tag-it HF-I Plus",	0x078000, 0xfffe00,  64, 4, 0)
CHIP("Tag-it HF-I Standard",	0x07c000, 0xfffe00,   8, 4,
     ISO15693_NO_SYSTEM_INFO | ISO15693_NO_LOCK_STATUS | ISO15693_NO_SELECT)
CHIP("Tag-it HF-I Pro",		0x07c400, 0xfffe00,   8, 4,
     ISO15693_NO_SYSTEM_INFO | ISO15693_NO_LOCK_STATUS | ISO15693_NO_SELECT)
CHIP("MB89R118",		0x080100, 0xffff00, 250, 8, 0)
