// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Keeping connections up. Each attempt has a new client, so that libmosquitto sends nothing
 * again by itself: it would keep messages without a limit, and deliver scans late.
 */
#include <netdb.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <sys/eventfd.h>
#include <unistd.h>

#include <mqtt_protocol.h>

#include "link.h"

#define RETRY_NS	(1ULL * NS_PER_S)
#define HANDSHAKE_NS	(30ULL * NS_PER_S)

static LIST_HEAD(, link) links = LIST_HEAD_INITIALIZER(links);
static size_t num_links;
static int dial_done;

int links_init(void)
{
	mosquitto_lib_init();
	dial_done = eventfd(0, EFD_NONBLOCK | EFD_CLOEXEC);
	return dial_done < 0 ? -errno : 0;
}

static void set_cause(struct link *link, const char *cause)
{
	if (!*link->cause)
		snprintf(link->cause, sizeof(link->cause), "%s", cause);
}

static void drop_client(struct link *link)
{
	mosquitto_destroy(link->client);
	link->client = NULL;
	link->state = LINK_DOWN;
}

/* A failure is reported once, and an outage of the broker by the link of the events alone. */
static void fail_link(struct link *link, const char *cause)
{
	bool news = !link->label || (link->state != LINK_UP && outbox_is_connected());

	set_cause(link, cause);
	if (news && strcmp(link->cause, link->told)) {
		report("no connection to %s%s%s: %s", config.broker.host,
		       link->label ? " for " : "", link->label ? link->label : "", link->cause);
		strcpy(link->told, link->cause);
	}
	drop_client(link);
	link->deadline_ns = now_ns() + RETRY_NS;
}

static const char *error_text(int result, int error)
{
	if (result == MOSQ_ERR_ERRNO)
		return strerror(error);
	if (result == MOSQ_ERR_EAI)
		return gai_strerror(error);
	if (result == MOSQ_ERR_KEEPALIVE)
		return "the broker does not answer";
	return mosquitto_strerror(result);
}

static void on_connect(struct mosquitto *client, void *context, int reason)
{
	unsigned int timeout_ms = RFID_SCAN_AGE_MS;
	struct link *link = context;

	if (reason >= MQTT_RC_UNSPECIFIED) {
		set_cause(link, mosquitto_reason_string(reason));
		return;
	}
	if (reason) {
		set_cause(link, mosquitto_connack_string(reason));
		return;
	}

	/* TCP must not deliver a scan once a broken network is back. */
	if (link->label)
		setsockopt(mosquitto_socket(client), IPPROTO_TCP, TCP_USER_TIMEOUT, &timeout_ms,
			   sizeof(timeout_ms));
	else
		report("connected to %s", config.broker.host);
	link->state = LINK_UP;
	*link->told = '\0';
	link->ops->connected(link);
}

static void on_publish(struct mosquitto *client, void *context, int mid, int reason,
		       const mosquitto_property *properties)
{
	struct link *link = context;

	link->ops->acknowledged(link, mid, reason >= MQTT_RC_UNSPECIFIED);
}

static void on_message(struct mosquitto *client, void *context,
		       const struct mosquitto_message *message)
{
	struct link *link = context;

	if (link->ops->received)
		link->ops->received(link, message);
}

/* Only the log tells why TLS has failed. */
static void on_log(struct mosquitto *client, void *context, int level, const char *text)
{
	if (level == MOSQ_LOG_ERR)
		set_cause(context, text);
	if (config.debug)
		report("%s", text);
}

static void *dial(void *context)
{
	struct link *link = context;

	link->dial_result = mosquitto_connect_bind(link->client, config.broker.host,
						   config.broker.port, config.keepalive,
						   config.bind_address);
	link->dial_errno = errno;
	link->dialled = true;
	eventfd_write(dial_done, 1);
	return NULL;
}

static void start_dialling(struct link *link)
{
	struct errmsg err;
	int ret;

	*link->cause = '\0';
	if (client_create(link, &err)) {
		fail_link(link, err.text);
		return;
	}
	mosquitto_connect_callback_set(link->client, on_connect);
	mosquitto_publish_v5_callback_set(link->client, on_publish);
	mosquitto_message_callback_set(link->client, on_message);
	mosquitto_log_callback_set(link->client, on_log);
	link->dialled = false;
	ret = pthread_create(&link->thread, NULL, dial, link);
	if (ret)
		fail_link(link, strerror(ret));
	else
		link->state = LINK_DIALLING;
}

static void end_dialling(struct link *link)
{
	pthread_join(link->thread, NULL);
	link->state = LINK_HANDSHAKE;
	link->deadline_ns = now_ns() + HANDSHAKE_NS;
	if (link->dial_result)
		fail_link(link, error_text(link->dial_result, link->dial_errno));
}

static void advance(struct link *link)
{
	bool due = now_ns() >= link->deadline_ns;
	bool wanted = !link->label || outbox_is_connected();

	if (link->state == LINK_DOWN && wanted && due)
		start_dialling(link);
	else if (link->state == LINK_DIALLING && link->dialled)
		end_dialling(link);
	else if (link->state == LINK_HANDSHAKE && due)
		fail_link(link, "the broker does not answer");
	if (link->state == LINK_DOWN && wanted)
		wake_at(link->deadline_ns);
}

static bool has_socket(const struct link *link)
{
	return link->state == LINK_HANDSHAKE || link->state == LINK_UP;
}

static void serve(struct link *link, short events)
{
	int result = MOSQ_ERR_SUCCESS;

	if (events & ~POLLOUT)
		result = mosquitto_loop_read(link->client, 1);
	if (!result && events && mosquitto_want_write(link->client))
		result = mosquitto_loop_write(link->client, 1);
	if (!result)
		result = mosquitto_loop_misc(link->client);
	if (!result && mosquitto_socket(link->client) < 0)
		result = MOSQ_ERR_KEEPALIVE;
	if (result)
		fail_link(link, error_text(result, errno));
}

/* Sleeps until a link or one of @others has news, or wake_at() says, and serves the links. */
void links_wait(struct pollfd *others, size_t num_others)
{
	struct pollfd *fds = must(calloc(num_others + 1 + num_links, sizeof(*fds)));
	struct pollfd *fd = fds + num_others;
	struct link *link;
	eventfd_t count;

	memcpy(fds, others, num_others * sizeof(*fds));
	*fd++ = (struct pollfd){ .fd = dial_done, .events = POLLIN };
	LIST_FOREACH(link, &links, node) {
		advance(link);
		if (!has_socket(link))
			continue;
		fd->fd = mosquitto_socket(link->client);
		fd->events = POLLIN | (mosquitto_want_write(link->client) ? POLLOUT : 0);
		fd++;
	}
	poll(fds, fd - fds, take_timeout_ms());
	memcpy(others, fds, num_others * sizeof(*fds));

	fd = fds + num_others;
	if (fd->revents)
		eventfd_read(dial_done, &count);
	LIST_FOREACH(link, &links, node)
		if (has_socket(link))
			serve(link, (++fd)->revents);
	free(fds);
}

void link_open(struct link *link)
{
	LIST_INSERT_HEAD(&links, link, node);
	num_links++;
}

/* Ends the link without its will. Returns false if that has to wait for its thread. */
bool link_close(struct link *link)
{
	if (link->state == LINK_DIALLING)
		return false;
	if (link->state == LINK_UP)
		mosquitto_disconnect(link->client);
	drop_client(link);
	LIST_REMOVE(link, node);
	num_links--;
	return true;
}

/* Not for use in a callback of the link. @mid may be NULL. */
bool link_publish(struct link *link, const char *topic, const char *text, int qos, bool retain,
		  int *mid)
{
	int result;

	if (link->state != LINK_UP)
		return false;
	result = mosquitto_publish(link->client, mid, topic, strlen(text), text, qos, retain);
	if (result)
		fail_link(link, error_text(result, errno));
	return !result;
}
