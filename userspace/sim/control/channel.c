// SPDX-License-Identifier: GPL-2.0-or-later
/* Lines to and from standard input and the control socket, and the "ctl" client. */
#include <err.h>
#include <poll.h>
#include <signal.h>
#include <sys/socket.h>
#include <unistd.h>

#include "control.h"
#include "line/line.h"
#include "line/port.h"

#define MAX_CLIENTS	64
/* Room for 64 KB in hex. */
#define MAX_LINE	(132 * 1024)

/* A client is not read while its answer waits, so one that stalls holds up nobody. */
struct client {
	struct watch watch;
	int out_fd;
	char *input;
	size_t input_len;
	bool overlong;
	bool ended;
	char *answer;
	size_t answer_len;
	size_t answer_sent;
};

static void accept_client(struct watch *watch);

static struct client clients[MAX_CLIENTS];
static struct watch listener = { -1, POLLIN, accept_client };
static const char *created;

static void drop(struct client *client)
{
	if (client->watch.fd != STDIN_FILENO)
		close(client->watch.fd);
	free(client->input);
	free(client->answer);
	*client = (struct client){ .watch.fd = -1 };
	listener.events = POLLIN;
}

static void answer(struct client *client, char *text)
{
	struct errmsg error;
	char *result = NULL;
	size_t len;
	FILE *out = open_memstream(&result, &len);
	int ret;

	if (!out)
		errx(EXIT_FAILURE, "out of memory");
	/* A command must not overtake bytes that the host wrote before it. */
	line_input_waiting();
	loop_catch_up();
	if (client->overlong)
		ret = errmsg_set(&error, -E2BIG, "the line is longer than %d bytes", MAX_LINE);
	else
		ret = control_run(NULL, text, out, &error);
	fclose(out);
	if (ret)
		ret = asprintf(&client->answer, "error %s\n", error.text);
	else
		ret = asprintf(&client->answer, "ok%s%s\n", len && *result != ' ' ? " " : "",
			       result);
	if (ret < 0)
		errx(EXIT_FAILURE, "out of memory");
	free(result);
	client->answer_len = ret;
	client->answer_sent = 0;
	client->overlong = false;
}

/* False while some of the answer is left. If nobody reads it, it counts as sent. */
static bool send_answer(struct client *client)
{
	while (client->answer_sent < client->answer_len) {
		ssize_t len = write(client->out_fd, client->answer + client->answer_sent,
				    client->answer_len - client->answer_sent);

		if (len < 0 && errno != EAGAIN)
			break;
		if (len < 0 && client->out_fd == client->watch.fd)
			return false;
		if (len >= 0)
			client->answer_sent += len;
		else
			poll(&(struct pollfd){ client->out_fd, POLLOUT, 0 }, 1, -1);
	}
	free(client->answer);
	client->answer = NULL;
	return true;
}

static void read_input(struct client *client)
{
	ssize_t len;

	if (client->input_len == MAX_LINE) {
		client->overlong = true;
		client->input_len = 0;
	}
	len = read(client->watch.fd, client->input + client->input_len,
		   MAX_LINE - client->input_len);
	if (len > 0) {
		client->input_len += len;
	} else if (!len || errno != EAGAIN) {
		client->ended = true;
		if (client->input_len)
			client->input[client->input_len++] = '\n';
	}
}

static void serve(struct watch *watch)
{
	struct client *client = container_of(watch, struct client, watch);

	if (!client->answer)
		read_input(client);
	while (send_answer(client)) {
		char *end = memchr(client->input, '\n', client->input_len);

		if (!end) {
			watch->events = POLLIN;
			if (client->ended)
				drop(client);
			return;
		}
		*end++ = '\0';
		answer(client, client->input);
		client->input_len -= end - client->input;
		memmove(client->input, end, client->input_len);
	}
	watch->events = POLLOUT;
}

static void adopt(struct client *client, int fd, int out_fd)
{
	client->watch = (struct watch){ fd, POLLIN, serve };
	client->out_fd = out_fd;
	client->input = must_alloc(MAX_LINE);
}

static void accept_client(struct watch *watch)
{
	for (struct client *client = clients; client < clients + MAX_CLIENTS; client++) {
		int fd;

		if (client->watch.fd >= 0)
			continue;
		fd = accept4(watch->fd, NULL, NULL, SOCK_NONBLOCK | SOCK_CLOEXEC);
		if (fd >= 0)
			adopt(client, fd, fd);
		return;
	}
	watch->events = 0;
}

/* Serves standard input, and the socket at @path unless that is NULL. */
int channels_open(const char *path, struct errmsg *err)
{
	if (path) {
		listener.fd = unix_listen(path, err);
		if (listener.fd < 0)
			return listener.fd;
		created = path;
		loop_watch(&listener);
	}
	for (size_t i = 0; i < MAX_CLIENTS; i++) {
		clients[i].watch.fd = -1;
		loop_watch(&clients[i].watch);
	}
	adopt(clients, STDIN_FILENO, STDOUT_FILENO);
	return 0;
}

void channels_close(void)
{
	if (created)
		unlink(created);
}

/*
 * A file's name may hold blanks, and is relative to this process and not to the
 * simulator. Any other argument may be several words.
 */
static void send_argument(const char *word, FILE *out)
{
	const char *option = strstr(word, TAG_FILE_OPTION), *path;
	char *folder;

	if (!option || strcspn(word, " \"") < (size_t)(option - word)) {
		fputs(word, out);
		return;
	}
	path = option + strlen(TAG_FILE_OPTION);
	fwrite(word, 1, path - word, out);
	if (*path != '/' && strcmp(path, "-")) {
		folder = get_current_dir_name();
		if (!folder)
			err(EXIT_FAILURE, "cannot tell the current directory");
		control_quote(folder, out);
		fputc('/', out);
		free(folder);
	}
	control_quote(path, out);
}

/* Sends one command to a running simulator, and gives the exit status. */
int channel_ask(const char *path, int argc, char **argv)
{
	struct errmsg error;
	int fd = unix_connect(path, &error);
	char *reply = NULL;
	size_t room = 0;
	FILE *stream;
	bool ok;

	if (fd < 0)
		errx(EXIT_FAILURE, "%s; is rfid-sim running with --control there?", error.text);
	signal(SIGPIPE, SIG_IGN);
	for (int i = 0; i < argc; i++) {
		if (strchr(argv[i], '\n'))
			errx(EXIT_FAILURE, "a command cannot span lines");
	}
	stream = fdopen(fd, "r+");
	if (!stream)
		errx(EXIT_FAILURE, "out of memory");
	for (int i = 0; i < argc; i++) {
		send_argument(argv[i], stream);
		fputc(i + 1 < argc ? ' ' : '\n', stream);
	}
	if (fflush(stream) || getline(&reply, &room, stream) < 0)
		errx(EXIT_FAILURE, "%s: the simulator did not answer", path);
	fclose(stream);
	reply[strcspn(reply, "\n")] = '\0';
	ok = !strncmp(reply, "ok", 2);
	if (!ok)
		warnx("%s", reply + (strncmp(reply, "error ", 6) ? 0 : 6));
	else if (reply[2])
		puts(reply + 3);
	free(reply);
	return ok && !fflush(stdout) ? EXIT_SUCCESS : EXIT_FAILURE;
}
