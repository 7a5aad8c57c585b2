// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * bench-baseline TTY PROTOCOL BAUD: the client that a user would write with
 * termios, one command at a time. It reads in bulk, never sleeps between
 * commands, checks sums and UIDs, and gives up at the first error. It answers each
 * line of input with a line of JSON, as timed-calls does.
 *
 *   read TYPE OFFSET LENGTH | write TYPE OFFSET HEX | verified-write TYPE OFFSET HEX
 *   repeat COUNT TYPE OFFSET LENGTH    so many reads
 *   mode HEX                       MEGASET's config byte; at first the manual's E0
 *   catch uid|read|write READERS TYPE OFFSET HEX
 *                                  from now on, does that to each tag that comes, with
 *                                  no check at all; a line for each success
 *   await INTERVAL_MS SIGHTINGS    polls until a tag is seen so often in a row
 *   round READERS                  asks each reader of a bus once
 *   drain SKIP LENGTH              the time for LENGTH bytes, after SKIP others
 */
#include <endian.h>
#include <err.h>
#include <fcntl.h>
#include <poll.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <termios.h>
#include <time.h>
#include <unistd.h>

#define STX		0x02
#define ETX		0x03
#define DLE		0x10
#define BLOCK		4
#define RF300_CHUNK	248
#define TIMEOUT_MS	10000
#define BUS_TIMEOUT_MS	100
#define CFG_ADDRESSED	0x08
#define FEIG_GAP_US	5000

enum access { READ, WRITE, VERIFIED_WRITE };

static int tty;
static uint8_t memory[65536];
static uint8_t megaset_config = 0xe0;

/* While tags are caught, a failure only means that this one has gone. */
static bool catching;
static jmp_buf tag_gone;

static unsigned long long now(void)
{
	struct timespec ts;

	clock_gettime(CLOCK_MONOTONIC, &ts);
	return ts.tv_sec * 1000000000ULL + ts.tv_nsec;
}

static void put(const void *data, size_t len)
{
	if (write(tty, data, len) != (ssize_t)len)
		err(1, "write");
}

static int get_within(int ms)
{
	static uint8_t buffer[1024];
	static ssize_t next, end;

	if (next == end) {
		if (poll(&(struct pollfd){ tty, POLLIN, 0 }, 1, ms) != 1)
			return -1;
		next = 0;
		end = read(tty, buffer, sizeof(buffer));
		if (end <= 0)
			err(1, "read");
	}
	return buffer[next++];
}

static uint8_t get(void)
{
	int byte = get_within(catching ? -1 : TIMEOUT_MS);

	if (byte < 0)
		errx(1, "the reader does not answer");
	return byte;
}

static void require(bool condition, const char *what)
{
	if (!condition && catching)
		longjmp(tag_gone, 1);
	if (!condition)
		errx(1, "%s failed", what);
}

static size_t unhex(const char *text, uint8_t *data)
{
	size_t len = strspn(text, "0123456789abcdef") / 2;

	for (size_t i = 0; i < len; i++)
		data[i] = strtoul((char []){ text[2 * i], text[2 * i + 1], 0 }, NULL, 16);
	return len;
}

/* RF300 */

static void r3964_send(const uint8_t *data, size_t len)
{
	uint8_t wire[2 * 256 + 3], *end = wire, bcc = 0;

	for (size_t i = 0; i < len; i++) {
		*end++ = data[i];
		if (data[i] == DLE)
			*end++ = DLE;
	}
	*end++ = DLE;
	*end++ = ETX;
	for (uint8_t *byte = wire; byte < end; byte++)
		bcc ^= *byte;
	*end++ = bcc;
	put((uint8_t []){ STX }, 1);
	require(get() == DLE, "STX");
	put(wire, end - wire);
	require(get() == DLE, "a block");
}

static void r3964_receive(uint8_t *data)
{
	uint8_t bcc = DLE ^ ETX;

	require(get() == STX, "the reply");
	put((uint8_t []){ DLE }, 1);
	for (size_t len = 0; len < 256; len++) {
		data[len] = get();
		if (data[len] != DLE)
			bcc ^= data[len];
		else if (get() == ETX)
			break;
	}
	require(get() == bcc, "the BCC");
	put((uint8_t []){ DLE }, 1);
}

static const uint8_t *rf300(const uint8_t *telegram)
{
	static uint8_t reply[256];

	r3964_send(telegram, telegram[0] + 1);
	r3964_receive(reply);
	require(reply[1] == telegram[1] && !reply[2], "a telegram");
	return reply;
}

static const uint8_t *rf300_uid(void)
{
	return rf300((uint8_t []){ 5, 0x0b, 0, 1, 0, 0 }) + 4;
}

static void rf300_blocks(enum access access, size_t at, size_t end)
{
	for (size_t len; at < end; at += len) {
		uint8_t telegram[256] = { 5, access == READ ? 2 : 1, 0, at >> 8, at };

		len = end - at < RF300_CHUNK ? end - at : RF300_CHUNK;
		telegram[5] = len;
		if (access == READ) {
			memcpy(memory + at, rf300(telegram) + 6, len);
		} else {
			telegram[0] += len;
			memcpy(telegram + 6, memory + at, len);
			rf300(telegram);
		}
	}
}

static void rf300_transfer(enum access access, size_t at, size_t end)
{
	rf300_uid();
	rf300_blocks(access, at, end);
}

/* MEGASET. Gives the results of a reply, or NULL for an error or silence. */

static const uint8_t *megaset(int address, int command, const uint8_t *args, size_t len,
			      size_t results, int timeout_ms)
{
	static uint8_t frame[64];
	int head = sprintf((char *)frame, "#%03dISO%02X", address, command);

	memcpy(frame + head, args, len);
	frame[head + len] = '\r';
	put(frame, head + len + 1);
	if (get_within(timeout_ms) != '>')
		return NULL;
	for (size_t i = 1; i < results + 6; i++)
		frame[i] = get();
	require(frame[results + 5] == '\r', "framing");
	return frame[results + 4] ? NULL : frame + 4;
}

static const uint8_t *megaset_inventory(int address, int timeout_ms)
{
	const uint8_t args[3] = { megaset_config & ~CFG_ADDRESSED };
	const uint8_t *results = megaset(address, 0x01, args, sizeof(args), 15, timeout_ms);

	return results ? results + 7 : NULL;
}

static void megaset_blocks(const uint8_t *uid, enum access access, size_t at, size_t end)
{
	/* The option flag is the one that the tag's maker wants for a write. */
	uint8_t args[15] = { megaset_config, access != READ && uid[1] == 0x07 ? '1' : '0' };
	const uint8_t *results;

	memcpy(args + 2, uid, 8);
	for (; at < end; at += BLOCK) {
		args[10] = at / BLOCK;
		memcpy(args + 11, memory + at, BLOCK);
		if (access != READ)
			require(megaset(1, 0x21, args, 15, 2, TIMEOUT_MS), "a write");
		if (access == WRITE)
			continue;
		results = megaset(1, 0x20, args, 11, 7, TIMEOUT_MS);
		require(results && (access == READ || !memcmp(results + 3, memory + at, BLOCK)),
			"a read");
		memcpy(memory + at, results + 3, BLOCK);
	}
}

static void megaset_transfer(enum access access, size_t at, size_t end)
{
	const uint8_t *uid = megaset_inventory(1, TIMEOUT_MS);

	require(uid, "the inventory");
	megaset_blocks(uid, access, at, end);
}

/* easyident. Gives the fields of an "ack", or NULL for a "nak". */

static unsigned int sum(const char *text, size_t len)
{
	uint16_t total = 0;

	while (len--)
		total += (uint8_t)*text++;
	return total;
}

static const char *easyident(const char *command, const char *format, ...)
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

static void hf_transfer(enum access access, size_t at, size_t end)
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

/* FEIG. Gives the data of a reply, or NULL for any status but "done". */

static uint16_t feig_crc(const uint8_t *data, size_t len)
{
	uint16_t crc = 0xffff;

	while (len--) {
		crc ^= *data++;
		for (int bit = 0; bit < 8; bit++)
			crc = crc >> 1 ^ (crc & 1 ? 0x8408 : 0);
	}
	return crc;
}

static const uint8_t *feig(const uint8_t *command, size_t len)
{
	static uint8_t frame[256];
	uint16_t crc;

	frame[0] = len + 4;
	frame[1] = 0xff;
	memcpy(frame + 2, command, len);
	crc = feig_crc(frame, len + 2);
	frame[len + 2] = crc;
	frame[len + 3] = crc >> 8;
	usleep(FEIG_GAP_US);
	put(frame, len + 4);

	frame[0] = get();
	for (size_t i = 1; i < frame[0]; i++)
		frame[i] = get();
	require(!feig_crc(frame, frame[0]), "the CRC");
	return frame[3] ? NULL : frame + 4;
}

static const uint8_t *feig_inventory(void)
{
	const uint8_t *records = feig((uint8_t []){ 0xb0, 0x01, 0 }, 3);

	require(records, "the inventory");
	return records + 3;
}

/* Up to 128 bytes. Each block is reversed on the line. */
static void feig_blocks(const uint8_t *uid, enum access access, size_t at, size_t end)
{
	uint8_t command[14 + 128] = { 0xb0, 0x24, 1, [11] = at / BLOCK, (end - at) / BLOCK, BLOCK };
	const uint8_t *blocks;

	memcpy(command + 3, uid, 8);
	for (size_t i = 0; i < end - at; i++)
		command[14 + (i ^ (BLOCK - 1))] = memory[at + i];
	if (access != READ)
		require(feig(command, 14 + end - at), "a write");
	if (access == WRITE)
		return;

	command[1] = 0x23;
	blocks = feig(command, 13);
	require(blocks, "a read");
	for (size_t i = 0; i < end - at; i++) {
		uint8_t byte = blocks[3 + i / BLOCK + (i ^ (BLOCK - 1))];

		require(access == READ || byte == memory[at + i], "the read-back");
		memory[at + i] = byte;
	}
}

/* From the factory, an inventory shows a resting tag again only after a field reset. */
static void feig_transfer(enum access access, size_t at, size_t end)
{
	require(feig((uint8_t []){ 0x69 }, 1), "the field reset");
	feig_blocks(feig_inventory(), access, at, end);
}

/* Catching tags. Each family has one look at the field, and does the work on a new tag. */

static struct {
	bool uid_only;
	enum access access;
	int readers;
	const char *type;
	size_t at;
	size_t end;
	char uid[17];
	char done[17];
} job;

static void spell_uid(const uint8_t *uid)
{
	for (int i = 0; i < 8; i++)
		sprintf(job.uid + 2 * i, "%02x", uid[i]);
}

static bool has_work(void)
{
	return !job.uid_only && strcmp(job.uid, job.done);
}

static void catch_megaset(void)
{
	const uint8_t *uid;

	for (int address = 2; address <= job.readers; address++)
		megaset_inventory(address, TIMEOUT_MS);
	uid = megaset_inventory(1, TIMEOUT_MS);
	require(uid, "the inventory");
	spell_uid(uid);
	if (has_work())
		megaset_blocks(uid, job.access, job.at, job.end);
}

static void catch_hf(void)
{
	const char *fields = easyident("inv", "");

	require(fields, "the inventory");
	snprintf(job.uid, sizeof(job.uid), "%.16s", fields);
	if (has_work())
		hf_blocks(job.access, job.at, job.end);
}

static void catch_feig(void)
{
	const uint8_t *uid = feig_inventory();

	spell_uid(uid);
	if (has_work())
		feig_blocks(uid, job.access, job.at, job.end);
}

/* A report ends in @digits of the UID, and then in something like @tail. */
static void take_report(size_t digits, const char *tail)
{
	size_t len = 0, rest = strlen(tail);
	char line[64];

	do
		line[len] = get();
	while (line[len++] != tail[rest - 1] && len < sizeof(line));
	require(len >= digits + rest, "a report");
	snprintf(job.uid, sizeof(job.uid), "%.*s", (int)digits, line + len - rest - digits);
}

static void lf_job_transfer(enum access access, size_t at, size_t end)
{
	lf_transfer(access, job.type, at, end);
}

static void catch_lf(void)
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

static void catch_rdm6300(void)
{
	take_report(10, "00\3");
}

/* The command waits in the reader until a tag comes. */
static void catch_rf300(void)
{
	if (job.uid_only)
		spell_uid(rf300_uid());
	else
		rf300_blocks(job.access, job.at, job.end);
}

static const struct family {
	const char *protocol;
	void (*transfer)(enum access access, size_t at, size_t end);
	void (*catch)(void);
	tcflag_t parity;
} families[] = {
	{ .protocol = "megaset", .transfer = megaset_transfer, .catch = catch_megaset },
	{ .protocol = "rf300", .transfer = rf300_transfer, .catch = catch_rf300,
	  .parity = PARENB | PARODD },
	{ .protocol = "easyident-hf", .transfer = hf_transfer, .catch = catch_hf },
	{ .protocol = "easyident-lf", .transfer = lf_job_transfer, .catch = catch_lf },
	{ .protocol = "feig", .transfer = feig_transfer, .catch = catch_feig, .parity = PARENB },
	{ .protocol = "rdm6300", .catch = catch_rdm6300 },
	{}
}, *family;

static char *word(void)
{
	char *text = strtok(NULL, "\n ");

	require(text, "parsing");
	return text;
}

static void print_memory(size_t at, size_t end)
{
	printf("\"data\": \"");
	while (at < end)
		printf("%02x", memory[at++]);
	printf("\"}\n");
}

static void do_catch(void)
{
	const char *work = word();

	job.uid_only = !strcmp(work, "uid");
	job.access = strcmp(work, "write") ? READ : WRITE;
	job.readers = atoi(word());
	job.type = word();
	job.at = atoi(word());
	job.end = job.at + unhex(word(), memory + job.at);
	printf("{}\n");

	catching = true;
	setjmp(tag_gone);
	while (!fflush(stdout)) {
		family->catch();
		if (*job.uid && !strcmp(job.uid, job.done))
			continue;
		memcpy(job.done, job.uid, sizeof(job.done));
		printf("{\"uid\": \"%s\", ", job.uid);
		print_memory(job.at, job.end);
	}
}

static void do_mode(void)
{
	megaset_config = strtoul(word(), NULL, 16);
	printf("{}\n");
}

static void do_transfer(enum access access, int count)
{
	const char *type = word();
	size_t at = atoi(word());
	size_t end = at + (access == READ ? (size_t)atoi(word()) : unhex(word(), memory + at));
	unsigned long long start;

	require(family->transfer, "a transfer");
	job.type = type;
	/* Reports have piled up since the last command. */
	tcflush(tty, TCIFLUSH);
	start = now();
	while (count--)
		family->transfer(access, at, end);
	printf("{\"errno\": 0, \"ns\": %llu, ", now() - start);
	print_memory(at, access == READ ? end : at);
}

static void do_await(const char *protocol)
{
	unsigned long long interval = atoi(word()) * 1000000ULL, next = now();
	int needed = atoi(word());

	for (int seen = 0; seen < needed;) {
		if (!strcmp(protocol, "megaset") ? !!megaset_inventory(1, TIMEOUT_MS) :
						   !!easyident("inv", "")) {
			seen++;
			continue;
		}
		seen = 0;
		next += interval;
		clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME,
				&(struct timespec){ next / 1000000000, next % 1000000000 }, NULL);
	}
	printf("{\"at\": %llu}\n", now());
}

static void do_round(void)
{
	unsigned long long start = now();
	int readers = atoi(word());

	for (int address = 1; address <= readers; address++)
		megaset_inventory(address, readers > 1 ? BUS_TIMEOUT_MS : TIMEOUT_MS);
	printf("{\"ns\": %llu}\n", now() - start);
}

static void do_drain(void)
{
	unsigned long long start;

	for (int left = atoi(word()); left > 0; left--)
		get_within(-1);
	start = now();
	for (int left = atoi(word()); left > 0; left--)
		get();
	printf("{\"ns\": %llu}\n", now() - start);
}

static void open_line(const char *path, int baud, tcflag_t parity)
{
	struct termios settings = { .c_cflag = CS8 | CREAD | CLOCAL, .c_cc[VMIN] = 1 };

	tty = open(path, O_RDWR | O_NOCTTY);
	if (tty < 0 || cfsetspeed(&settings, baud))
		err(1, "%s", path);
	settings.c_cflag |= parity;
	/* A pty drops the parity, which libc reports as a failure. */
	if (tcsetattr(tty, TCSAFLUSH, &settings) && !parity)
		err(1, "%s", path);
}

int main(int argc, char **argv)
{
	static const char * const accesses[] = { "read", "write", "verified-write" };
	char *line = NULL;
	size_t size = 0;

	if (argc != 4)
		errx(2, "usage: bench-baseline TTY PROTOCOL BAUD");
	for (family = families; family->protocol && strcmp(family->protocol, argv[2]); family++)
		continue;
	require(family->protocol, "finding the protocol");
	open_line(argv[1], atoi(argv[3]), family->parity);
	if (!strcmp(argv[2], "rf300"))
		rf300((uint8_t []){ 10, 0, 0, 0, 0x05, 0, 0, 0, 1, 0, 0 });
	setvbuf(stdout, NULL, _IOFBF, 65536);
	printf("{}\n");
	while (!fflush(stdout) && getline(&line, &size, stdin) > 0) {
		const char *command = strtok(line, "\n ") ?: "";
		enum access access = READ;

		while (access <= VERIFIED_WRITE && strcmp(command, accesses[access]))
			access++;
		if (access <= VERIFIED_WRITE)
			do_transfer(access, 1);
		else if (!strcmp(command, "repeat"))
			do_transfer(READ, atoi(word()));
		else if (!strcmp(command, "mode"))
			do_mode();
		else if (!strcmp(command, "catch"))
			do_catch();
		else if (!strcmp(command, "await"))
			do_await(argv[2]);
		else if (!strcmp(command, "round"))
			do_round();
		else if (!strcmp(command, "drain"))
			do_drain();
		else
			errx(2, "no command '%s'", command);
	}
	return 0;
}
