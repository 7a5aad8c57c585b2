// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * bench-baseline TTY PROTOCOL BAUD: the client that a user would write with
 * termios, one command at a time. It reads in bulk, never sleeps between
 * commands, checks sums and UIDs, and gives up at the first error. It answers each
 * line of input with a line of JSON, as timed-calls does.
 *
 *   read TYPE OFFSET LENGTH | write TYPE OFFSET HEX | verified-write TYPE OFFSET HEX
 *   await INTERVAL_MS SIGHTINGS    polls until a tag is seen so often in a row
 *   round READERS                  asks each reader of a bus once
 *   drain SKIP LENGTH              the time for LENGTH bytes, after SKIP others
 */
#include <err.h>
#include <fcntl.h>
#include <poll.h>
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
#define PATIENCE_MS	10000
#define BUS_PATIENCE_MS	100

enum access { READ, WRITE, VERIFIED_WRITE };

static int tty;
static uint8_t memory[65536];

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
	int byte = get_within(PATIENCE_MS);

	if (byte < 0)
		errx(1, "the reader does not answer");
	return byte;
}

static void require(bool condition, const char *what)
{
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

static void rf300_transfer(enum access access, size_t at, size_t end)
{
	rf300((uint8_t []){ 5, 0x0b, 0, 1, 0, 0 });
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

/* MEGASET. Gives the results of a reply, or NULL for an error or silence. */

static const uint8_t *megaset(int address, int command, const uint8_t *args, size_t len,
			      size_t results, int patience)
{
	static uint8_t frame[64];
	int head = sprintf((char *)frame, "#%03dISO%02X", address, command);

	memcpy(frame + head, args, len);
	frame[head + len] = '\r';
	put(frame, head + len + 1);
	if (get_within(patience) != '>')
		return NULL;
	for (size_t i = 1; i < results + 6; i++)
		frame[i] = get();
	require(frame[results + 5] == '\r', "framing");
	return frame[results + 4] ? NULL : frame + 4;
}

static const uint8_t *megaset_inventory(int address, int patience)
{
	static const uint8_t args[3];
	const uint8_t *results = megaset(address, 0x01, args, sizeof(args), 15, patience);

	return results ? results + 7 : NULL;
}

static void megaset_transfer(enum access access, size_t at, size_t end)
{
	const uint8_t *results = megaset_inventory(1, PATIENCE_MS);
	uint8_t args[15] = { 0x08, '0' };

	require(results, "the inventory");
	memcpy(args + 2, results, 8);
	for (; at < end; at += BLOCK) {
		args[10] = at / BLOCK;
		memcpy(args + 11, memory + at, BLOCK);
		if (access != READ)
			require(megaset(1, 0x21, args, 15, 2, PATIENCE_MS), "a write");
		if (access == WRITE)
			continue;
		results = megaset(1, 0x20, args, 11, 7, PATIENCE_MS);
		require(results && (access == READ || !memcmp(results + 3, memory + at, BLOCK)),
			"a read");
		memcpy(memory + at, results + 3, BLOCK);
	}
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

static void hf_transfer(enum access access, size_t at, size_t end)
{
	value_of(easyident("inv", ""));
	value_of(easyident("sel", ""));
	for (; at < end; at += BLOCK)
		easyident_block(access, at, true);
}

/* An EM4150 has no session that a swap would end, so its UID is checked as the driver must. */
static void lf_transfer(enum access access, const char *type, size_t at, size_t end)
{
	bool em4150 = !strcmp(type, "4150");
	uint32_t uid;

	value_of(easyident("login", ""));
	value_of(easyident("sel", "%s,", type));
	uid = value_of(em4150 ? easyident("rd", "32,") : easyident("auth", ""));
	for (; at < end; at += BLOCK) {
		easyident_block(access, at, false);
		if (em4150 && (access != READ || at + BLOCK == end))
			require(value_of(easyident("rd", "32,")) == uid, "the UID check");
	}
	value_of(easyident("logout", ""));
}

static char *word(void)
{
	char *text = strtok(NULL, "\n ");

	require(text, "parsing");
	return text;
}

static void do_transfer(const char *protocol, enum access access)
{
	const char *type = word();
	size_t at = atoi(word());
	size_t end = at + (access == READ ? (size_t)atoi(word()) : unhex(word(), memory + at));
	unsigned long long start;

	/* Reports have piled up since the last command. */
	tcflush(tty, TCIFLUSH);
	start = now();
	if (!strcmp(protocol, "rf300"))
		rf300_transfer(access, at, end);
	else if (!strcmp(protocol, "megaset"))
		megaset_transfer(access, at, end);
	else if (!strcmp(protocol, "easyident-hf"))
		hf_transfer(access, at, end);
	else
		lf_transfer(access, type, at, end);
	printf("{\"errno\": 0, \"ns\": %llu, \"data\": \"", now() - start);
	while (access == READ && at < end)
		printf("%02x", memory[at++]);
	printf("\"}\n");
}

static void do_await(const char *protocol)
{
	unsigned long long interval = atoi(word()) * 1000000ULL, next = now();
	int needed = atoi(word());

	for (int seen = 0; seen < needed;) {
		if (!strcmp(protocol, "megaset") ? !!megaset_inventory(1, PATIENCE_MS) :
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
		megaset_inventory(address, readers > 1 ? BUS_PATIENCE_MS : PATIENCE_MS);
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

static void open_line(const char *path, int baud, bool odd_parity)
{
	struct termios settings = { .c_cflag = CS8 | CREAD | CLOCAL, .c_cc[VMIN] = 1 };

	tty = open(path, O_RDWR | O_NOCTTY);
	if (tty < 0 || cfsetspeed(&settings, baud))
		err(1, "%s", path);
	settings.c_cflag |= odd_parity ? PARENB | PARODD : 0;
	/* A pty drops the parity, which libc reports as a failure. */
	if (tcsetattr(tty, TCSAFLUSH, &settings) && !odd_parity)
		err(1, "%s", path);
}

int main(int argc, char **argv)
{
	static const char * const accesses[] = { "read", "write", "verified-write" };
	char *line = NULL;
	size_t size = 0;

	if (argc != 4)
		errx(2, "usage: bench-baseline TTY PROTOCOL BAUD");
	open_line(argv[1], atoi(argv[3]), !strcmp(argv[2], "rf300"));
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
			do_transfer(argv[2], access);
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
