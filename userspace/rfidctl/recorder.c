// SPDX-License-Identifier: GPL-2.0-or-later
/* trace --record: the traffic of one port, as a capture. */
#include <fcntl.h>
#include <unistd.h>

#include "recorder.h"

/* Speed 0 stands for one that cannot be had. */
static unsigned int baud_of(const struct rfid_info *info)
{
	struct rfid_reader *reader;
	int64_t baud = 0;
	char node[16];

	snprintf(node, sizeof(node), "rfid%u", info->number);
	if (!rfid_open(node, 0, &reader))
		rfid_get_control(reader, RFID_CTRL_BAUD, &baud);
	rfid_close(reader);
	return baud;
}

/* Writes the protocol of the reader with @number, or else of one on the recorded port. */
static void describe(struct recorder *recorder, uint32_t number)
{
	struct rfid_info *readers;
	int count = rfid_list(&readers);

	for (int i = 0; !recorder->described && i < count; i++) {
		if (readers[i].number != number && strcmp(readers[i].port, recorder->port))
			continue;
		strcpy(recorder->port, readers[i].port);
		recorder->described = !capture_describe(&recorder->writer, readers[i].protocol,
							baud_of(&readers[i]), NULL);
	}
	free(readers);
}

/* Root makes the file for the user who has called sudo, and who wants to send it off. */
static void give_to_caller(int fd)
{
	const char *uid = getenv("SUDO_UID"), *gid = getenv("SUDO_GID");

	if (uid && gid && fchown(fd, strtoul(uid, NULL, 10), strtoul(gid, NULL, 10)))
		inform("the capture stays root's: %s", strerror(errno));
}

/* A capture of a rare fault cannot be made again, so no file is overwritten. */
static FILE *create(const char *path)
{
	int fd;

	if (!strcmp(path, "-"))
		return stdout;
	fd = open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
	if (fd < 0)
		return NULL;
	give_to_caller(fd);
	return must(fdopen(fd, "w"));
}

enum status recorder_open(struct recorder *recorder, const char *path, uint32_t number)
{
	struct errmsg err;
	int ret;

	*recorder = (struct recorder){ .path = path, .file = create(path) };
	if (!recorder->file)
		return fail(errno, "cannot create %s: %s", path, strerror(errno));
	ret = capture_begin(&recorder->writer, recorder->file, &err);
	if (ret)
		return fail(ret, "%s: %s", path, err.text);
	describe(recorder, number);
	inform("%s will hold the UIDs and data of tags, but no passwords; Ctrl-C ends it", path);
	return STATUS_DONE;
}

/* @reader is negative while the search runs. */
enum status recorder_add(struct recorder *recorder, const char *port, int reader,
			 const struct capture_chunk *chunk)
{
	struct errmsg err;
	int ret;

	if (!*recorder->port)
		strcpy(recorder->port, port);
	if (strcmp(recorder->port, port)) {
		if (!recorder->told_of_others)
			inform("a capture holds one port, here %s; -d chooses another",
			       recorder->port);
		recorder->told_of_others = true;
		return STATUS_DONE;
	}
	if (!recorder->described && reader >= 0)
		describe(recorder, reader);
	ret = capture_write(&recorder->writer, chunk, &err);
	return ret ? fail(ret, "%s: %s", recorder->path, err.text) : STATUS_DONE;
}

enum status recorder_close(struct recorder *recorder)
{
	struct errmsg err;
	int ret;

	if (!recorder->described)
		describe(recorder, RFID_ALL_READERS);
	if (!recorder->described)
		inform("no reader was found; to replay %s, add a line 'protocol NAME'",
		       recorder->path);
	ret = capture_end(&recorder->writer, &err);
	if (recorder->file != stdout && fclose(recorder->file) && !ret)
		ret = errmsg_errno(&err, -errno);
	return ret ? fail(ret, "%s: %s", recorder->path, err.text) : STATUS_DONE;
}
