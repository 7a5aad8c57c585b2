// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * timed-calls NODE: makes one call for each line of input, and answers with a
 * line of JSON. The soak and the benchmark decide and judge on the host.
 *
 *   call UID|- FLAGS WAIT_MS [read OFFSET LENGTH | write OFFSET HEX |
 *                             fill OFFSET LENGTH BYTE]...
 *   await EVENT        blocks until that event is read
 *   repeat COUNT OFFSET LENGTH     so many reads, with nothing between them
 *   catch              from now on, a line for each "arrived"
 *   catch OFFSET HEX   from now on, writes to each tag that comes; a line for each success
 *
 * A call without steps asks for the tag, and one with several is a batch. Each
 * answer also lists the events since the one before.
 */
#include <err.h>
#include <errno.h>
#include <poll.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include <librfid.h>

/* One more than the driver takes, so that its refusal can be seen. */
#define MAX_STEPS	(RFID_MAX_BATCH + 1)

#define CATCH_WAIT_MS	3600000

static struct rfid_reader *reader;

static unsigned long long now(void)
{
	struct timespec ts;

	clock_gettime(CLOCK_MONOTONIC, &ts);
	return ts.tv_sec * 1000000000ULL + ts.tv_nsec;
}

static char *word(void)
{
	char *text = strtok(NULL, "\n ");

	if (!text)
		errx(2, "an argument is missing");
	return text;
}

static uint32_t number(void)
{
	return strtoul(word(), NULL, 0);
}

static uint8_t *room(size_t len)
{
	uint8_t *data = calloc(1, len + 1);

	if (!data)
		err(1, "calloc");
	return data;
}

static size_t unhex(const char *text, uint8_t *data)
{
	size_t len = strlen(text) / 2;

	for (size_t i = 0; i < len; i++)
		data[i] = strtoul((char []){ text[2 * i], text[2 * i + 1], 0 }, NULL, 16);
	return len;
}

static uint8_t *data_of(const struct rfid_segment *step)
{
	return (uint8_t *)(uintptr_t)step->range.data;
}

static struct rfid_segment parse_step(const char *op)
{
	uint32_t offset = number(), len;
	uint8_t *data;

	if (!strcmp(op, "write")) {
		const char *hex = word();

		data = room(strlen(hex) / 2);
		return rfid_make_segment(RFID_SEGMENT_WRITE, offset, data, unhex(hex, data));
	}
	len = number();
	data = room(len);
	if (!strcmp(op, "read"))
		return rfid_make_segment(RFID_SEGMENT_READ, offset, data, len);
	*data = number();
	return rfid_make_segment(RFID_SEGMENT_FILL, offset, data, len);
}

static int perform(struct rfid_call *call, const struct rfid_segment *steps, size_t count)
{
	const struct rfid_range *range = &steps->range;

	if (!count)
		return rfid_get_tag(reader, call);
	if (count > 1)
		return rfid_batch(reader, call, steps, count);
	if (steps->op == RFID_SEGMENT_READ)
		return rfid_read(reader, call, range->offset, data_of(steps), range->length);
	if (steps->op == RFID_SEGMENT_WRITE)
		return rfid_write(reader, call, range->offset, data_of(steps), range->length);
	return rfid_fill(reader, call, range->offset, *data_of(steps), range->length);
}

static bool next_event(struct rfid_event *event, int wait_ms)
{
	struct pollfd node = { rfid_fd(reader), POLLIN, 0 };

	return poll(&node, 1, wait_ms) > 0 && read(node.fd, event, sizeof(*event)) > 0;
}

static void print_events(void)
{
	char uid[RFID_UID_TEXT_SIZE];
	struct rfid_event event;

	printf("\"events\": [");
	for (const char *comma = ""; next_event(&event, 0); comma = ", ")
		printf("%s[%llu, \"%s\", \"%s\"]", comma, (unsigned long long)event.seq,
		       rfid_event_name(event.type), rfid_uid_text(&event.uid, uid));
	printf("]");
}

static void print_hex(const uint8_t *data, size_t len)
{
	for (size_t i = 0; i < len; i++) {
		putchar_unlocked("0123456789abcdef"[data[i] >> 4]);
		putchar_unlocked("0123456789abcdef"[data[i] & 15]);
	}
}

static void do_call(void)
{
	struct rfid_segment steps[MAX_STEPS] = {};
	char text[RFID_UID_TEXT_SIZE], *uid = word(), *op;
	struct rfid_call call = {};
	unsigned long long at, ns;
	size_t count = 0;
	int ret;

	if (strlen(uid) >= sizeof(text))
		errx(2, "the UID is too long");
	call.uid.len = unhex(uid, call.uid.bytes);
	call.flags = number();
	call.wait_ms = number();
	while (count < MAX_STEPS && (op = strtok(NULL, "\n ")))
		steps[count++] = parse_step(op);

	at = now();
	ret = perform(&call, steps, count);
	ns = now() - at;

	printf("{\"errno\": %d, \"at\": %llu, \"ns\": %llu, ", -ret, at, ns);
	printf("\"done\": %u, \"uid\": \"%s\", ", call.done, rfid_uid_text(&call.tag.uid, text));
	printf("\"user\": [%u, %u], \"data\": \"", call.tag.user_offset, call.tag.user_size);
	for (const struct rfid_segment *step = steps; step < steps + count; step++) {
		if (step->op == RFID_SEGMENT_READ)
			print_hex(data_of(step), step->range.length);
		free(data_of(step));
	}
	printf("\", ");
	print_events();
	printf("}\n");
}

static void await(const char *name, struct rfid_event *event)
{
	do {
		if (!next_event(event, -1))
			err(1, "read");
	} while (strcmp(rfid_event_name(event->type), name));
}

static void do_await(void)
{
	struct rfid_event event;

	await(word(), &event);
	printf("{\"at\": %llu}\n", now());
}

static void do_repeat(void)
{
	uint32_t count = number();
	struct rfid_segment step = parse_step("read");
	unsigned long long at = now();
	int ret = 0;

	while (!ret && count--)
		ret = perform(&(struct rfid_call){}, &step, 1);
	printf("{\"errno\": %d, \"ns\": %llu, \"data\": \"", -ret, now() - at);
	print_hex(data_of(&step), step.range.length);
	printf("\"}\n");
	free(data_of(&step));
}

static void print_catch(const struct rfid_uid *uid, const uint8_t *data, size_t len)
{
	char text[RFID_UID_TEXT_SIZE];

	printf("{\"uid\": \"%s\", \"data\": \"", rfid_uid_text(uid, text));
	print_hex(data, len);
	printf("\"}\n");
	fflush(stdout);
}

static void catch_writing(uint32_t offset, const char *hex)
{
	uint8_t *data = room(strlen(hex) / 2);
	size_t len = unhex(hex, data);
	struct rfid_event event;

	for (;;) {
		struct rfid_call call = { .wait_ms = CATCH_WAIT_MS };

		if (rfid_write(reader, &call, offset, data, len))
			continue;
		print_catch(&call.tag.uid, data, len);
		do
			await("left", &event);
		while (memcmp(&event.uid, &call.tag.uid, sizeof(event.uid)));
	}
}

static void do_catch(void)
{
	const char *offset = strtok(NULL, "\n ");
	struct rfid_event event;

	printf("{}\n");
	fflush(stdout);
	if (offset)
		catch_writing(strtoul(offset, NULL, 0), word());
	for (;;) {
		await("arrived", &event);
		print_catch(&event.uid, event.data, event.data_len);
	}
}

int main(int argc, char **argv)
{
	char *line = NULL;
	size_t size = 0;

	if (argc != 2)
		errx(2, "usage: timed-calls NODE");
	errno = -rfid_open(argv[1], RFID_OPEN_WRITE, &reader);
	if (errno)
		err(1, "%s", argv[1]);
	setvbuf(stdout, NULL, _IOFBF, 65536);
	while (getline(&line, &size, stdin) > 0) {
		const char *command = strtok(line, "\n ") ?: "";

		if (!strcmp(command, "call"))
			do_call();
		else if (!strcmp(command, "await"))
			do_await();
		else if (!strcmp(command, "repeat"))
			do_repeat();
		else if (!strcmp(command, "catch"))
			do_catch();
		else
			errx(2, "no command '%s'", command);
		fflush(stdout);
	}
	return 0;
}
