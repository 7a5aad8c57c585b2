// SPDX-License-Identifier: GPL-2.0-or-later
/* trace: the kernel's tracepoint, through a tracefs instance of our own. */
#include <dirent.h>
#include <fcntl.h>
#include <sched.h>
#include <signal.h>
#include <sys/mount.h>
#include <sys/stat.h>
#include <unistd.h>

#include "input.h"
#include "recorder.h"

#define TRACEFS		"/sys/kernel/tracing"
#define INSTANCES	TRACEFS "/instances"
#define EVENT		"events/rfid/rfid_traffic"
#define EVENT_MARK	": rfid_traffic: "
#define MAX_BYTES	4096

struct record {
	uint64_t time_ns;
	char port[RFID_MAX_NAME];
	int reader;
	char direction[3];
	unsigned int length;
	uint8_t data[MAX_BYTES];
	size_t data_len;
	const char *meaning;
};

static int put(const char *instance, const char *file, const char *text)
{
	char path[128];
	int fd, ret;

	snprintf(path, sizeof(path), "%s/%s", instance, file);
	fd = open(path, O_WRONLY | O_CLOEXEC);
	if (fd < 0)
		return -errno;
	ret = write(fd, text, strlen(text)) < 0 ? -errno : 0;
	close(fd);
	return ret;
}

/* Where tracefs is not mounted, it is mounted for this process alone. */
static int reach_tracefs(void)
{
	if (!access(INSTANCES, W_OK))
		return 0;
	if (errno != ENOENT || unshare(CLONE_NEWNS) ||
	    mount(NULL, "/", NULL, MS_REC | MS_SLAVE, NULL) ||
	    mount("tracefs", TRACEFS, "tracefs", 0, NULL))
		return -errno;
	return 0;
}

/* A trace that was killed has left its instance recording. One that is in use is busy. */
static void remove_orphans(void)
{
	DIR *instances = opendir(INSTANCES);
	struct dirent *entry;
	int pid;

	if (!instances)
		return;
	while ((entry = readdir(instances)))
		if (sscanf(entry->d_name, "rfidctl-%d", &pid) == 1 && pid > 0 &&
		    (pid == getpid() || (kill(pid, 0) && errno == ESRCH)))
			unlinkat(dirfd(instances), entry->d_name, AT_REMOVEDIR);
	closedir(instances);
}

static int start_recording(const char *instance, uint32_t number)
{
	char filter[32];
	int ret;

	snprintf(filter, sizeof(filter), "reader == %u", number);
	ret = put(instance, "trace_clock", "mono");
	if (!ret && number != RFID_ALL_READERS)
		ret = put(instance, EVENT "/filter", filter);

	/* A new instance inherits the options that decide what a line looks like. */
	put(instance, "options/context-info", "1");
	put(instance, "options/latency-format", "0");
	put(instance, "buffer_percent", "0");
	return ret ?: put(instance, EVENT "/enable", "1");
}

static bool parse_record(char *line, struct record *record)
{
	char *fields = strstr(line, EVENT_MARK), *time, *meaning;
	uint64_t seconds, micros;
	ssize_t count;
	int data = 0;

	if (!fields)
		return false;
	*fields = '\0';
	fields += strlen(EVENT_MARK);
	time = strrchr(line, ' ');
	meaning = strstr(fields, " what=");
	if (!time || !meaning || sscanf(time, "%" SCNu64 ".%" SCNu64, &seconds, &micros) != 2)
		return false;
	*meaning = '\0';
	if (sscanf(fields, "port=%31s reader=%d dir=%2s len=%u data=%n", record->port,
		   &record->reader, record->direction, &record->length, &data) != 4 || !data)
		return false;
	count = input_hex(fields + data, record->data, MAX_BYTES, NULL);
	record->data_len = count < 0 ? 0 : count;
	record->time_ns = seconds * NS_PER_S + micros * 1000;
	record->meaning = meaning + strlen(" what=");
	return true;
}

static void print_as_json(const struct record *record)
{
	struct json_object *object = new_object();

	add_seconds(object, "time", record->time_ns);
	add_text(object, "port", record->port);
	if (record->reader >= 0)
		add_reader_name(object, record->reader);
	add_text(object, "direction", record->direction);
	add_number(object, "length", record->length);
	if (record->data_len)
		add_hex(object, "data", record->data, record->data_len);
	add_text(object, "meaning", record->meaning);
	print_json(stdout, object);
}

/* The easyident readers talk in lines, which people would rather read as such. */
static bool is_line(const struct record *record)
{
	for (size_t i = 0; i < record->data_len; i++) {
		uint8_t byte = record->data[i];

		if ((byte < ' ' || byte > '~') && byte != '\r' && byte != '\n')
			return false;
	}
	return record->data_len > 3;
}

static void print_as_text(const struct record *record)
{
	char *meaning = must(text_for_terminal(record->meaning, strlen(record->meaning)));
	char time[16], reader[16] = "-";

	if (record->reader >= 0)
		snprintf(reader, sizeof(reader), "rfid%d", record->reader);
	printf("%s  %s %-6s %s %-10s ", time_of_day(record->time_ns, time), record->port, reader,
	       record->direction, meaning);
	if (is_line(record)) {
		putchar('"');
		print_safely(record->data, record->data_len);
		putchar('"');
	} else if (record->data_len) {
		print_hex(record->data, record->data_len, ' ');
	} else if (record->length) {
		printf("(%u bytes hidden: they may hold a password)", record->length);
	}
	putchar('\n');
	free(meaning);
}

static enum status add_to_capture(struct recorder *recorder, const struct record *record)
{
	const struct capture_chunk chunk = {
		.time_ns = record->time_ns,
		.direction = strcmp(record->direction, "tx") ? CAPTURE_RX : CAPTURE_TX,
		.len = record->data_len ?: record->length,
		.data = record->data_len ? record->data : NULL,
		.note = record->meaning,
	};

	return recorder_add(recorder, record->port, record->reader, &chunk);
}

/* Returns a negative errno, or STATUS_FAILED if the recorder has told why it failed. */
static int follow(const struct cli *cli, const char *instance, uint32_t count,
		  struct recorder *recorder)
{
	struct record record;
	char path[128], *line = NULL;
	uint64_t shown = 0;
	size_t size = 0;
	FILE *pipe;
	int ret = 0;

	snprintf(path, sizeof(path), "%s/trace_pipe", instance);
	pipe = fopen(path, "re");
	if (!pipe)
		return -errno;
	while (!ret && !interrupted() && (!count || shown < count)) {
		if (getline(&line, &size, pipe) < 0) {
			ret = ferror(pipe) ? -errno : 0;
			break;
		}
		line[strcspn(line, "\n")] = '\0';
		if (!parse_record(line, &record)) {
			if (strstr(line, "LOST"))
				inform("the trace fell behind: %s", line);
			continue;
		}
		if (recorder)
			ret = add_to_capture(recorder, &record);
		else if (cli->opt[OPT_JSON])
			print_as_json(&record);
		else
			print_as_text(&record);
		if (fflush(stdout))
			ret = -errno;
		shown++;
	}
	free(line);
	fclose(pipe);
	clearerr(stdout);
	return ret < 0 && (interrupted() || ret == -EPIPE) ? 0 : ret;
}

static enum status run_instance(const struct cli *cli, const char *instance, uint32_t number,
				uint32_t count)
{
	const char *capture = cli->opt[OPT_RECORD];
	enum status status = STATUS_DONE;
	struct recorder recorder;
	int ret = start_recording(instance, number);

	if (!ret && capture && recorder_open(&recorder, capture, number))
		return STATUS_FAILED;
	if (!ret) {
		inform("tracing; tx goes to the reader, rx comes from it");
		ret = follow(cli, instance, count, capture ? &recorder : NULL);
		if (capture)
			status = recorder_close(&recorder);
	}
	if (ret < 0)
		return fail(ret, "cannot trace: %s", strerror(-ret));
	return ret ? STATUS_FAILED : status;
}

enum status cmd_trace(struct cli *cli)
{
	uint32_t number, count = 0;
	enum status status;
	char instance[64];
	int ret;

	status = parse_number("--count", cli->opt[OPT_COUNT], 1, UINT32_MAX, &count) ?:
		 chosen_reader(cli, &number);
	if (status)
		return status;
	ret = reach_tracefs();
	if (ret == -EACCES || ret == -EPERM)
		return fail(ret, "tracing needs root; run trace with sudo");
	if (ret)
		return fail(ret, "no tracefs (%s); the kernel needs CONFIG_FTRACE", strerror(-ret));
	if (access(TRACEFS "/" EVENT, F_OK))
		return fail_no_module();

	/* The instance has to go on every path, also under "trace | head". */
	catch_signals();
	signal(SIGPIPE, SIG_IGN);
	remove_orphans();
	snprintf(instance, sizeof(instance), INSTANCES "/rfidctl-%d", getpid());
	if (mkdir(instance, 0700))
		return fail(errno, "cannot create %s: %s", instance, strerror(errno));
	status = run_instance(cli, instance, number, count);
	rmdir(instance);
	return status;
}
