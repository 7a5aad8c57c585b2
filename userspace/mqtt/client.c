// SPDX-License-Identifier: GPL-2.0-or-later
/* A client of libmosquitto, set up as the settings say. */
#include "link.h"

#define FNV_OFFSET	0xcbf29ce484222325ULL
#define FNV_PRIME	0x100000001b3ULL

static uint64_t hash_text(uint64_t hash, const char *text)
{
	do {
		hash = (hash ^ (uint8_t)*text) * FNV_PRIME;
	} while (*text++);
	return hash;
}

/*
 * It is the same after a restart, so that the broker ends the old session at once. It
 * differs between hosts, even clones of one image, and has fewer than the 23 bytes that
 * every broker takes.
 */
static char *client_id(const char *label)
{
	uint64_t hash = hash_text(hash_text(FNV_OFFSET, boot_id()), config.base_topic);

	if (config.id && label)
		return format_text("%s-%s", config.id, label);
	if (config.id)
		return format_text("%s", config.id);
	if (label)
		hash = hash_text(hash, label);
	return format_text("%s%016" PRIx64, config.id_prefix ? config.id_prefix : "rfid", hash);
}

static int refuse(struct errmsg *err, const char *options)
{
	return errmsg_set(err, -EINVAL, "libmosquitto does not accept %s", options);
}

/* Without it, OpenSSL would ask the terminal for the passphrase of a key. */
static int no_passphrase(char *buffer, int size, int writing, void *context)
{
	return 0;
}

static int set_tls(struct mosquitto *client, struct errmsg *err)
{
	const struct {
		enum mosq_opt_t id;
		const char *value;
		const char *name;
	} texts[] = {
		{ .id = MOSQ_OPT_TLS_KEYFORM, .value = config.keyform, .name = "--keyform" },
		{ .id = MOSQ_OPT_TLS_ENGINE, .value = config.tls_engine, .name = "--tls-engine" },
		{ .id = MOSQ_OPT_TLS_ALPN, .value = config.tls_alpn, .name = "--tls-alpn" },
		{ .id = MOSQ_OPT_TLS_ENGINE_KPASS_SHA1, .value = config.tls_engine_kpass,
		  .name = "--tls-engine-kpass-sha1" },
	};
	const char *capath = config.capath;

	for (size_t i = 0; i < ARRAY_SIZE(texts); i++)
		if (texts[i].value && mosquitto_string_option(client, texts[i].id, texts[i].value))
			return refuse(err, texts[i].name);

	/* libmosquitto takes a client's certificate only together with a place for CAs. */
	if (config.cert && !config.cafile && !capath)
		capath = "/etc/ssl/certs";
	if ((config.cafile || capath) &&
	    mosquitto_tls_set(client, config.cafile, capath, config.cert, config.key,
			      no_passphrase))
		return refuse(err, "the files of --cafile, --cert and --key");
	if (config.os_certs && mosquitto_int_option(client, MOSQ_OPT_TLS_USE_OS_CERTS, 1))
		return refuse(err, "--tls-use-os-certs");
	if (config.insecure && mosquitto_tls_insecure_set(client, true))
		return refuse(err, "--insecure");
	if (config.psk && mosquitto_tls_psk_set(client, config.psk, config.psk_identity, NULL))
		return refuse(err, "--psk");
	if ((config.tls_version || config.ciphers) &&
	    mosquitto_tls_opts_set(client, 1, config.tls_version, config.ciphers))
		return refuse(err, "--tls-version or --ciphers");
	return 0;
}

/* The caller destroys link->client, also after a failure. */
int client_create(struct link *link, struct errmsg *err)
{
	const struct endpoint *proxy = &config.proxy;
	const struct will *will = &link->will;
	char *id = client_id(link->label);
	struct mosquitto *client = mosquitto_new(id, true, link);

	free(id);
	link->client = client;
	if (!client)
		return errmsg_set(err, -errno, "cannot make a client: %s", strerror(errno));
	mosquitto_int_option(client, MOSQ_OPT_PROTOCOL_VERSION, config.protocol);
	mosquitto_int_option(client, MOSQ_OPT_SEND_MAXIMUM, config.max_inflight);
	mosquitto_int_option(client, MOSQ_OPT_TCP_NODELAY, 1);
	if (mosquitto_username_pw_set(client, config.broker.username, config.broker.password))
		return refuse(err, "--username or --pw");
	if (will->topic && mosquitto_will_set(client, will->topic, strlen(will->payload),
					      will->payload, will->qos, will->retain))
		return refuse(err, "--will-topic");
	if (proxy->host && mosquitto_socks5_set(client, proxy->host, proxy->port, proxy->username,
						proxy->password))
		return refuse(err, "--proxy");
	return set_tls(client, err);
}
