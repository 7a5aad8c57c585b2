// SPDX-License-Identifier: GPL-2.0-or-later
/* Telnet with the COM port option, against the byte sequences of its RFCs. */
#include "kselftest_harness.h"

#include "../../userspace/rfidctl/rfc2217.c"

static bool take_sent(struct rfc2217 *telnet, const char *bytes, size_t len)
{
	bool same = telnet->out_len == len && !memcmp(telnet->out, bytes, len);

	telnet->out_len = 0;
	return same;
}

#define EXPECT_SENT(telnet, bytes)	EXPECT_TRUE(take_sent(&(telnet), bytes, sizeof(bytes) - 1))

static void hear(struct rfc2217 *telnet, uint8_t verb, uint8_t option)
{
	uint8_t command[] = { IAC, verb, option };

	telnet->out_len = 0;
	rfc2217_receive(telnet, command, sizeof(command));
}

TEST(commands_are_taken_out_wherever_the_stream_is_cut)
{
	static const char stream[] =
		"A\xff\xff\xff\xfd\x2c\xff\xfa\x2c\x6b\xff\xff\xf0\xff\xf0\r\0\xff\xf1\xf0";
	static const char data[] = "A\xff\r\0\xf0";

	for (size_t cut = 0; cut < sizeof(stream); cut++) {
		uint8_t buffer[sizeof(stream)];
		struct rfc2217 telnet;
		size_t len;

		rfc2217_start(&telnet);
		memcpy(buffer, stream, cut);
		len = rfc2217_receive(&telnet, buffer, cut);
		memcpy(buffer + len, stream + cut, sizeof(stream) - 1 - cut);
		len += rfc2217_receive(&telnet, buffer + len, sizeof(stream) - 1 - cut);
		ASSERT_EQ(sizeof(data) - 1, len);
		EXPECT_EQ(0, memcmp(buffer, data, len));
		EXPECT_EQ(RFC2217_AGREED, telnet.com_port);
	}
}

TEST(the_line_is_set_once_the_server_agrees)
{
	struct rfc2217 telnet;

	rfc2217_start(&telnet);
	telnet.out_len = 0;
	rfc2217_set_line(&telnet, 9600, RFC2217_PARITY_NONE);
	EXPECT_SENT(telnet, "");

	hear(&telnet, DO, TELOPT_COM_PORT);
	rfc2217_set_line(&telnet, 38400, RFC2217_PARITY_EVEN);
	EXPECT_SENT(telnet, "\xff\xfa\x2c\x0c\x03\xff\xf0\xff\xfa\x2c\x02\x08\xff\xf0"
		    "\xff\xfa\x2c\x04\x01\xff\xf0\xff\xfa\x2c\x05\x01\xff\xf0"
		    "\xff\xfa\x2c\x01\x00\x00\x96\x00\xff\xf0\xff\xfa\x2c\x03\x03\xff\xf0");
	rfc2217_set_line(&telnet, 38400, RFC2217_PARITY_EVEN);
	EXPECT_SENT(telnet, "");
	rfc2217_set_line(&telnet, 255, RFC2217_PARITY_EVEN);
	EXPECT_SENT(telnet, "\xff\xfa\x2c\x01\x00\x00\x00\xff\xff\xff\xf0");
}

TEST(other_options_are_refused_without_a_loop)
{
	struct rfc2217 telnet;

	rfc2217_start(&telnet);
	hear(&telnet, WILL, TELOPT_ECHO);
	EXPECT_SENT(telnet, "\xff\xfe\x01");
	hear(&telnet, WILL_NOT, TELOPT_ECHO);
	EXPECT_SENT(telnet, "");
	hear(&telnet, DO, TELOPT_BINARY);
	EXPECT_SENT(telnet, "");
	hear(&telnet, DONT, TELOPT_COM_PORT);
	EXPECT_EQ(RFC2217_REFUSED, telnet.com_port);
}

TEST(the_longest_input_fits_when_it_is_escaped)
{
	uint8_t data[RFC2217_MAX_INPUT];
	struct rfc2217 telnet = {};

	memset(data, IAC, sizeof(data));
	rfc2217_send(&telnet, data, sizeof(data));
	EXPECT_EQ(2 * sizeof(data), telnet.out_len);
}

TEST_HARNESS_MAIN
