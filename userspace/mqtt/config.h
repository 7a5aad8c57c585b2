/* SPDX-License-Identifier: GPL-2.0-or-later */
/* mqtt.conf. A text that the file does not give is NULL; rfid-mqtt(1) explains each. */
#ifndef RFID_MQTT_CONFIG_H
#define RFID_MQTT_CONFIG_H

#include "mqtt.h"

#define MAX_ALLOWED_OUTPUTS	64

/**
 * struct endpoint - a broker or a proxy
 * @host: its name or address
 * @port: its TCP port
 * @username: the login
 * @password: goes with @username
 */
struct endpoint {
	char *host;
	uint32_t port;
	char *username;
	char *password;
};

struct config {
	struct endpoint broker;
	struct endpoint proxy;
	char *unix_socket;
	char *bind_address;
	char *id;
	char *id_prefix;
	uint32_t keepalive;
	uint32_t protocol;
	uint32_t max_inflight;
	bool retain;
	bool debug;

	char *will_topic;
	char *will_payload;
	uint32_t will_qos;
	bool will_retain;

	char *cafile;
	char *capath;
	char *cert;
	char *key;
	char *keyform;
	char *ciphers;
	char *tls_version;
	char *tls_alpn;
	char *tls_engine;
	char *tls_engine_kpass;
	char *psk;
	char *psk_identity;
	bool os_certs;
	bool insecure;

	char *base_topic;
	char *discovery_prefix;
	bool no_discovery;
	bool events_only;
	uint32_t queue_size;
	uint32_t repeat_delay_ms;
	char *allowed_outputs[MAX_ALLOWED_OUTPUTS];
	size_t num_allowed_outputs;
};

/* Constant once it is loaded */
extern struct config config;

int config_load(const char *path, struct errmsg *err);

#endif
