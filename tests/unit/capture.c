// SPDX-License-Identifier: GPL-2.0-or-later
/* Captures, as they are written, saved again by editors, and damaged. */
#include <errno.h>

#include "kselftest_harness.h"

#include "capture.h"
#include "tagfile-helpers.h"

#define HEAD	"rfid-capture 1\nprotocol megaset\n"

static const char sample[] =
	"rfid-capture 1\n"
	"# This file holds the UIDs and data of tags. It holds no passwords.\n"
	"# Seconds, tx to the reader or rx from it, [length], bytes.\n"
	"0.000000 tx [2] 23 0D  # two?lines\n"
	"protocol easyident-lf\n"
	"baud 9600\n"
	"1.500001 rx [20] secret\n"
	"1.500001 rx [1] 23\n"
	"end 3\n";

static struct capture capture;
static struct errmsg err;

static int parse(const char *text)
{
	return capture_parse(&capture, text, strlen(text), &err);
}

TEST(what_is_written)
{
	const uint8_t *data = (const uint8_t *)"#\r";
	const struct capture_chunk chunks[] = {
		{ .time_ns = 7000000000, .len = 2, .data = data, .note = "two\nlines" },
		{ .time_ns = 8500001000, .direction = CAPTURE_RX, .len = 20 },
		{ .time_ns = 8500002000, .note = "no bytes" },
		{ .time_ns = 8400000000, .direction = CAPTURE_RX, .len = 1, .data = data },
	};
	struct capture_writer writer;
	size_t len;
	char *text;
	FILE *file = open_memstream(&text, &len);

	ASSERT_EQ(0, capture_begin(&writer, file, &err));
	ASSERT_EQ(0, capture_write(&writer, &chunks[0], &err));
	EXPECT_EQ(-EINVAL, capture_describe(&writer, "a\nend", 9600, &err));
	ASSERT_EQ(0, capture_describe(&writer, "easyident-lf", 9600, &err));
	EXPECT_EQ(-EALREADY, capture_describe(&writer, "rf300", 0, &err));
	for (size_t i = 1; i < ARRAY_SIZE(chunks); i++)
		ASSERT_EQ(0, capture_write(&writer, &chunks[i], &err));
	ASSERT_EQ(0, capture_end(&writer, &err));
	fclose(file);
	EXPECT_STREQ(sample, text);
	free(text);
}

TEST(what_is_read)
{
	ASSERT_EQ(0, parse(sample));
	EXPECT_STREQ("easyident-lf", capture.protocol);
	EXPECT_EQ(9600U, capture.baud);
	ASSERT_EQ(3U, capture.n_chunks);
	EXPECT_EQ(CAPTURE_TX, capture.chunks[0].direction);
	EXPECT_STREQ("230D", hex(capture.chunks[0].data, capture.chunks[0].len));
	EXPECT_STREQ("two?lines", capture.chunks[0].note);
	EXPECT_EQ(1500001000U, capture.chunks[1].time_ns);
	EXPECT_EQ(20U, capture.chunks[1].len);
	EXPECT_TRUE(!capture.chunks[1].data);
	capture_free(&capture);
}

TEST(as_an_editor_saves_it)
{
	ASSERT_EQ(0, parse("\xef\xbb\xbf# mine\r\n\r\nrfid-capture 1 \r\nProtocol\trdm630\r\n"
			   "  2.5\tRX [2] ab cd \r\nend 1 # done\r\n\r\n")) TH_LOG("%s", err.text);
	EXPECT_EQ(0U, capture.baud);
	ASSERT_EQ(1U, capture.n_chunks);
	EXPECT_EQ(2500000000U, capture.chunks[0].time_ns);
	EXPECT_STREQ("ABCD", hex(capture.chunks[0].data, 2));
	capture_free(&capture);
}

TEST(every_cut_is_noticed)
{
	for (size_t len = 0; len < strlen(sample) - 1; len++) {
		ASSERT_NE(0, capture_parse(&capture, sample, len, &err)) TH_LOG("%zu", len);
		EXPECT_EQ(0, strncmp(err.text, "line ", 5)) TH_LOG("%s", err.text);
	}
}

TEST(a_bad_edit_names_its_line)
{
	static const char *const bad[][2] = {
		{ "{}", "line 1: not a capture" },
		{ "rfid-capture 2\n", "line 1: a capture of version 2 needs a later release" },
		{ "rfid-capture 1\nend 0", "line 2: no line such as 'protocol megaset'" },
		{ HEAD "protocol rf300\n", "line 3: the protocol is given twice" },
		{ HEAD "baud fast\n", "line 3: baud: " },
		{ HEAD "0,5 tx [1] 00\n", "line 3: '0,5' is not a time" },
		{ HEAD "10000000 tx [1] 00\n", "line 3: a capture lasts less than" },
		{ HEAD "0 up [1] 00\n", "line 3: 'up' is neither tx nor rx" },
		{ HEAD "0 tx 00\n", "line 3: '00' is not a length" },
		{ HEAD "0 tx [4097] secret\n", "line 3: length: " },
		{ HEAD "0 tx [2] 00\n", "line 3: the length is 2, but 1 bytes follow" },
		{ HEAD "0 tx [1] 0O\n", "line 3: in the bytes: " },
		{ HEAD "2 tx [1] 00\n1 rx [1] 00\n", "line 4: the time is earlier" },
		{ HEAD "0 tx [1] 00\n", "line 3: the file is cut short; add 'end 1'" },
		{ HEAD "0 tx [1] 00\nend 2\n",
		  "line 4: 'end' counts 2 chunks, but the file holds 1" },
		{ HEAD "end 0\n0 tx [1] 00\n", "line 4: only comments may follow" },
	};

	for (size_t i = 0; i < ARRAY_SIZE(bad); i++) {
		ASSERT_NE(0, parse(bad[i][0]));
		EXPECT_EQ(0, strncmp(err.text, bad[i][1], strlen(bad[i][1])))
			TH_LOG("%s", err.text);
	}
}

TEST(a_full_capture_still_loads)
{
	static const uint8_t data[CAPTURE_MAX_BYTES];
	struct capture_chunk chunk = { .len = sizeof(data), .data = data };
	struct capture_writer writer;
	size_t len, count = 0;
	char *text;
	FILE *file = open_memstream(&text, &len);

	ASSERT_EQ(0, capture_begin(&writer, file, &err));
	while (!capture_write(&writer, &chunk, &err))
		count++;
	EXPECT_EQ(-EFBIG, capture_write(&writer, &chunk, &err));
	ASSERT_EQ(0, capture_describe(&writer, "rf300", 115200, &err));
	ASSERT_EQ(0, capture_end(&writer, &err));
	fclose(file);
	ASSERT_EQ(0, capture_parse(&capture, text, len, &err));
	EXPECT_EQ(count, capture.n_chunks);
	capture_free(&capture);
	free(text);
}

TEST(a_full_disk_is_reported)
{
	FILE *file = fopen("/dev/full", "w");
	struct capture_writer writer;

	EXPECT_EQ(-ENOSPC, capture_begin(&writer, file, &err));
	fclose(file);
}

TEST_HARNESS_MAIN
