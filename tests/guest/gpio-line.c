// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * gpio-line LABEL [LINE get|hold|both|falling|debounced]: the names of a GPIO chip's lines, or
 * one line through the second uAPI. Debian 12's tools use the first, which new kernels lack.
 */
#include <err.h>
#include <fcntl.h>
#include <glob.h>
#include <libgen.h>
#include <linux/gpio.h>
#include <stdio.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#define INPUT		GPIO_V2_LINE_FLAG_INPUT
#define FALLING		(INPUT | GPIO_V2_LINE_FLAG_EDGE_FALLING)
#define BOTH		(FALLING | GPIO_V2_LINE_FLAG_EDGE_RISING)

static const struct mode {
	const char *name;
	__u64 flags;
	struct gpio_v2_line_attribute attribute;
} modes[] = {
	{ .name = "get", .flags = INPUT },
	{ .name = "hold", .flags = GPIO_V2_LINE_FLAG_OUTPUT,
	  .attribute = { .id = GPIO_V2_LINE_ATTR_ID_OUTPUT_VALUES, .values = 1 } },
	{ .name = "both", .flags = BOTH },
	{ .name = "falling", .flags = FALLING },
	{ .name = "debounced", .flags = BOTH,
	  .attribute = { .id = GPIO_V2_LINE_ATTR_ID_DEBOUNCE, .debounce_period_us = 10000 } },
	{ }
};

/* Opening a chip that is being removed may block, so only the reader's own is tried. */
static int open_chip(const char *label, struct gpiochip_info *info)
{
	char path[128];
	glob_t found;
	int fd;

	snprintf(path, sizeof(path), "/sys/class/rfid/%s/gpiochip*/dev", label);
	if (glob(path, 0, NULL, &found))
		errx(1, "%s has no chip", label);
	snprintf(path, sizeof(path), "/dev/%s", basename(dirname(found.gl_pathv[0])));
	globfree(&found);

	fd = open(path, O_RDWR);
	if (fd < 0 || ioctl(fd, GPIO_GET_CHIPINFO_IOCTL, info))
		err(1, "%s", path);
	if (strcmp(info->label, label))
		errx(1, "%s has the label %s", path, info->label);
	return fd;
}

static int use_line(int chip, unsigned int offset, const struct mode *mode)
{
	struct gpio_v2_line_request request = {
		.offsets = { offset },
		.num_lines = 1,
		.consumer = "gpio-line",
		.config = {
			.flags = mode->flags,
			.num_attrs = !!mode->attribute.id,
			.attrs = { { .attr = mode->attribute, .mask = !!mode->attribute.id } },
		},
	};
	struct gpio_v2_line_values values = { .mask = 1 };
	struct gpio_v2_line_event event;

	if (ioctl(chip, GPIO_V2_GET_LINE_IOCTL, &request))
		err(1, "request");
	if (mode->flags == INPUT) {
		if (ioctl(request.fd, GPIO_V2_LINE_GET_VALUES_IOCTL, &values))
			err(1, "get");
		printf("%d\n", (int)values.bits);
		return 0;
	}

	puts("ready");
	if (mode->flags == GPIO_V2_LINE_FLAG_OUTPUT)
		pause();
	while (read(request.fd, &event, sizeof(event)) == sizeof(event))
		puts(event.id == GPIO_V2_LINE_EVENT_RISING_EDGE ? "rising" : "falling");
	err(1, "read");
}

int main(int argc, char **argv)
{
	const struct mode *mode = modes;
	struct gpiochip_info info;
	unsigned int offset;
	int chip;

	if (argc != 2 && argc != 4)
		errx(2, "usage: gpio-line LABEL [LINE MODE]");
	while (argc == 4 && mode->name && strcmp(mode->name, argv[3]))
		mode++;
	if (!mode->name)
		errx(2, "no mode %s", argv[3]);

	setlinebuf(stdout);
	chip = open_chip(argv[1], &info);
	for (offset = 0; offset < info.lines; offset++) {
		struct gpio_v2_line_info line = { .offset = offset };

		if (ioctl(chip, GPIO_V2_GET_LINEINFO_IOCTL, &line))
			err(1, "line %u", offset);
		if (argc == 2)
			puts(line.name);
		else if (!strcmp(line.name, argv[2]))
			return use_line(chip, offset, mode);
	}
	if (argc == 4)
		errx(1, "no line %s", argv[2]);
	return 0;
}
