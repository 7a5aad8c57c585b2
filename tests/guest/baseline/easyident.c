// SPDX-License-Identifier: GPL-2.0-or-later
/* The plain client for the easyident readers. */
#include <endian.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "baseline.h"

static unsigned int sum(const char *text, size_t len)
{
	uint16_t total = 0;

	while (len--)
		total += (uint8_t)*text++;
	return total;
}

/* Gives the fields of an "ack", or NULL for a "nak". */
const char *easyident(const char *command, const char *format, ...)
{
	static char line[256];
	int len = sprintf(line, "%s,0,", command);
	va_list args;

	va_start(args, format);
	len += vsprintf(line + len, format, args);
	va_end(args);
	line[len++] = '#';
	len += sprintf(line + len, "%04x\r", sum(line, len));
	put(line, len);
	do {
		for (len = 0; len < 255 && (line[len] = get()) != '\n'; len++)
			continue;
		line[len] = '\0';
	} while (strncmp(line, "ack,0,", 6) && strncmp(line, "nak,0,", 6));
	require(strtoul(line + len - 5, NULL, 16) == sum(line, len - 5), "the sum");
	return line[0] == 'a' ? line + 6 : NULL;
}

static uint32_t value_of(const char *fields)
{
	require(fields, "a command");
	return strtoul(fields, NULL, 16);
}

static void easyident_block(enum access access, size_t at, bool reversed)
{
	uint32_t word, wanted;

	memcpy(&word, memory + at, BLOCK);
	wanted = reversed ? le32toh(word) : be32toh(word);
	if (access != READ)
		value_of(easyident("wr", "%zu,%08x,", at / BLOCK, wanted));
	if (access == WRITE)
		return;
	word = value_of(easyident("rd", "%zu,", at / BLOCK));
	require(access == READ || word == wanted, "the read-back");
	word = reversed ? htole32(word) : htobe32(word);
	memcpy(memory + at, &word, BLOCK);
}

static void hf_blocks(enum access access, size_t at, size_t end)
{
	value_of(easyident("sel", ""));
	for (; at < end; at += BLOCK)
		easyident_block(access, at, true);
}

void hf_transfer(enum access access, size_t at, size_t end)
{
	value_of(easyident("inv", ""));
	hf_blocks(access, at, end);
}

/* An EM4150 has no session that a swap would end, so its UID is checked as the driver must. */
static void lf_transfer(enum access access, const char *type, size_t at, size_t end)
{
	bool em4150 = !strcmp(type, "4150");
	static char selected[16];
	uint32_t uid = 0;

	value_of(easyident("login", ""));
	if (strcmp(selected, type))
		value_of(easyident("sel", "%s,", type));
	snprintf(selected, sizeof(selected), "%s", type);
	if (!em4150)
		value_of(easyident("auth", ""));
	else if (!catching)
		uid = value_of(easyident("rd", "32,"));
	for (; at < end; at += BLOCK) {
		easyident_block(access, at, false);
		if (em4150 && !catching && (access != READ || at + BLOCK == end))
			require(value_of(easyident("rd", "32,")) == uid, "the UID check");
	}
	value_of(easyident("logout", ""));
}

void catch_hf(void)
{
	const char *fields = easyident("inv", "");

	require(fields, "the inventory");
	snprintf(job.uid, sizeof(job.uid), "%.16s", fields);
	if (has_work())
		hf_blocks(job.access, job.at, job.end);
}

void lf_job_transfer(enum access access, size_t at, size_t end)
{
	lf_transfer(access, job.type, at, end);
}

void catch_lf(void)
{
	static bool logged_in;

	if (logged_in)
		easyident("logout", "");
	/* From the factory, only an EM4150 is reported in the short form. */
	take_report(8, strcmp(job.type, "4150") ? ",#0000\r\n" : "0\r\n");
	logged_in = has_work();
	if (logged_in)
		lf_transfer(job.access, job.type, job.at, job.end);
	logged_in = false;
}
