// SPDX-License-Identifier: GPL-2.0-or-later
/* mqtt.conf, which has the syntax and the options of mosquitto_pub's own file. */
#include <ctype.h>
#include <limits.h>
#include <unistd.h>

#include <mosquitto.h>

#include "config.h"
#include "input.h"

#define MAX_FILE_SIZE		65536
#define MAX_TOPIC_PREFIX	256
#define MAX_QUEUE_SIZE		1000000
#define MAX_REPEAT_DELAY_S	86400
#define MIN_KEEPALIVE_S		5
#define PORT_MQTT		1883
#define PORT_MQTT_TLS		8883
#define PORT_SOCKS		1080
#define BLANKS			" \t"

struct config config = {
	.keepalive = 60,
	.protocol = MQTT_PROTOCOL_V311,
	.max_inflight = 20,
	.queue_size = 10000,
};

static bool url_wants_tls;

/**
 * struct setting - an option in the file; with none of the four targets, it has no effect
 * @name: its long form
 * @letter: its short form, or NULL
 * @flag: is set by an option without a value
 * @text: receives the value
 * @number: receives the value, which lies from @min to @max
 * @min: see @number
 * @max: see @number
 * @parse: takes the value
 */
struct setting {
	const char *name;
	const char *letter;
	bool *flag;
	char **text;
	uint32_t *number;
	uint32_t min;
	uint32_t max;
	int (*parse)(char *value, struct errmsg *err);
};

static int parse_bounded(const char *text, uint32_t min, uint32_t max, uint32_t *number,
			 struct errmsg *err)
{
	uint64_t value;
	int ret = input_number(text, min, max, &value, err);

	if (!ret)
		*number = value;
	return ret;
}

static bool skip_prefix(char **text, const char *prefix)
{
	if (strncasecmp(*text, prefix, strlen(prefix)))
		return false;
	*text += strlen(prefix);
	return true;
}

/* Takes [USER[:PASSWORD]@]HOST[:PORT][/...]. No error quotes it, as it may hold a password. */
static int parse_endpoint(char *text, struct endpoint *endpoint, struct errmsg *err)
{
	char *at;

	text = strsep(&text, "/");
	at = strrchr(text, '@');
	if (at) {
		*at = '\0';
		endpoint->username = strsep(&text, ":");
		endpoint->password = text;
		text = at + 1;
	}
	if (skip_prefix(&text, "[")) {
		endpoint->host = strsep(&text, "]");
		strsep(&text, ":");
	} else {
		endpoint->host = strsep(&text, ":");
	}
	if (!*endpoint->host)
		return errmsg_set(err, -EINVAL, "the URL has no host");
	if (text && parse_bounded(text, 1, UINT16_MAX, &endpoint->port, NULL))
		return errmsg_set(err, -EINVAL, "the URL's port is not from 1 to %u", UINT16_MAX);
	return 0;
}

static int parse_url(char *value, struct errmsg *err)
{
	url_wants_tls = skip_prefix(&value, "mqtts://");
	if (!url_wants_tls && !skip_prefix(&value, "mqtt://"))
		return errmsg_set(err, -EINVAL, "the URL must start with mqtt:// or mqtts://");
	config.broker.port = url_wants_tls ? PORT_MQTT_TLS : PORT_MQTT;
	return parse_endpoint(value, &config.broker, err);
}

static void percent_decode(char *text)
{
	for (; text && *text; text++)
		if (*text == '%' && isxdigit((uint8_t)text[1]) && isxdigit((uint8_t)text[2]) &&
		    sscanf(text + 1, "%2hhx", (unsigned char *)text) == 1)
			memmove(text + 1, text + 3, strlen(text + 3) + 1);
}

static int parse_proxy(char *value, struct errmsg *err)
{
	int ret;

	if (!skip_prefix(&value, "socks5h://"))
		return errmsg_set(err, -EINVAL, "the URL must start with socks5h://");
	config.proxy.port = PORT_SOCKS;
	ret = parse_endpoint(value, &config.proxy, err);
	percent_decode(config.proxy.username);
	percent_decode(config.proxy.password);
	return ret;
}

static int parse_protocol(char *value, struct errmsg *err)
{
	skip_prefix(&value, "mqttv");
	if (!strcmp(value, "31"))
		config.protocol = MQTT_PROTOCOL_V31;
	else if (!strcmp(value, "311"))
		config.protocol = MQTT_PROTOCOL_V311;
	else if (!strcmp(value, "5"))
		config.protocol = MQTT_PROTOCOL_V5;
	else
		return errmsg_set(err, -EINVAL, "takes mqttv31, mqttv311 or mqttv5");
	return 0;
}

static int parse_repeat_delay(char *value, struct errmsg *err)
{
	if (input_seconds(value, MAX_REPEAT_DELAY_S * 1000, &config.repeat_delay_ms))
		return errmsg_set(err, -EINVAL, "'%s' is not a number of seconds up to %u", value,
				  MAX_REPEAT_DELAY_S);
	return 0;
}

static int parse_allowed_output(char *value, struct errmsg *err)
{
	const char *slash = strchr(value, '/');
	const char *control = slash ? slash + 1 : value;

	if (!is_output(control))
		return errmsg_set(err, -EINVAL, "'%s' is not a relay, buzzer or LED", control);
	if (config.num_allowed_outputs == MAX_ALLOWED_OUTPUTS)
		return errmsg_set(err, -E2BIG, "is given more than %u times", MAX_ALLOWED_OUTPUTS);
	config.allowed_outputs[config.num_allowed_outputs++] = value;
	return 0;
}

static const struct setting settings[] = {
	{ .name = "--host", .letter = "-h", .text = &config.broker.host },
	{ .name = "--port", .letter = "-p", .number = &config.broker.port, .max = UINT16_MAX },
	{ .name = "--username", .letter = "-u", .text = &config.broker.username },
	{ .name = "--pw", .letter = "-P", .text = &config.broker.password },
	{ .name = "--url", .letter = "-L", .parse = parse_url },
	{ .name = "--unix", .text = &config.unix_socket },
	{ .name = "--proxy", .parse = parse_proxy },
	{ .name = "-A", .text = &config.bind_address },
	{ .name = "--id", .letter = "-i", .text = &config.id },
	{ .name = "--id-prefix", .letter = "-I", .text = &config.id_prefix },
	{ .name = "--keepalive", .letter = "-k", .number = &config.keepalive, .max = UINT16_MAX },
	{ .name = "--protocol-version", .letter = "-V", .parse = parse_protocol },
	{ .name = "-M", .number = &config.max_inflight, .max = UINT16_MAX },
	{ .name = "--retain", .letter = "-r", .flag = &config.retain },
	{ .name = "--debug", .letter = "-d", .flag = &config.debug },
	{ .name = "--will-topic", .text = &config.will_topic },
	{ .name = "--will-payload", .text = &config.will_payload },
	{ .name = "--will-qos", .number = &config.will_qos, .max = 2 },
	{ .name = "--will-retain", .flag = &config.will_retain },

	{ .name = "--cafile", .text = &config.cafile },
	{ .name = "--capath", .text = &config.capath },
	{ .name = "--cert", .text = &config.cert },
	{ .name = "--key", .text = &config.key },
	{ .name = "--keyform", .text = &config.keyform },
	{ .name = "--ciphers", .text = &config.ciphers },
	{ .name = "--tls-version", .text = &config.tls_version },
	{ .name = "--tls-alpn", .text = &config.tls_alpn },
	{ .name = "--tls-engine", .text = &config.tls_engine },
	{ .name = "--tls-engine-kpass-sha1", .text = &config.tls_engine_kpass },
	{ .name = "--tls-use-os-certs", .flag = &config.os_certs },
	{ .name = "--insecure", .flag = &config.insecure },
	{ .name = "--psk", .text = &config.psk },
	{ .name = "--psk-identity", .text = &config.psk_identity },

	{ .name = "--base-topic", .text = &config.base_topic },
	{ .name = "--discovery-prefix", .text = &config.discovery_prefix },
	{ .name = "--no-discovery", .flag = &config.no_discovery },
	{ .name = "--events-only", .flag = &config.events_only },
	{ .name = "--queue-size", .number = &config.queue_size, .min = 1, .max = MAX_QUEUE_SIZE },
	{ .name = "--scan-repeat-delay", .parse = parse_repeat_delay },
	{ .name = "--allow-output", .parse = parse_allowed_output },

	/* Files that were written for "mosquitto_pub -l -q 1 -t TOPIC" may have these. */
	{ .name = "--topic", .letter = "-t" },
	{ .name = "--qos", .letter = "-q" },
	{ .name = "--stdin-line", .letter = "-l" },
	{ .name = "--disable-clean-session", .letter = "-c" },
	{ .name = "-x" },
	{ .name = "--nodelay" },
	{ .name = "--quiet" },
	{ .name = "--repeat" },
	{ .name = "--repeat-delay" },
};

static const struct setting *find_setting(const char *name)
{
	for (size_t i = 0; i < ARRAY_SIZE(settings); i++)
		if (!strcmp(name, settings[i].name) ||
		    (settings[i].letter && !strcmp(name, settings[i].letter)))
			return &settings[i];
	return NULL;
}

static void trim_end(char *text)
{
	size_t len = strlen(text);

	while (len && strchr(BLANKS, text[len - 1]))
		text[--len] = '\0';
}

static int apply(const struct setting *setting, char *value, struct errmsg *err)
{
	/* Blanks can be part of a login. */
	if (setting->text != &config.broker.password && setting->text != &config.broker.username) {
		value += strspn(value, BLANKS);
		trim_end(value);
	}
	if (setting->flag) {
		*setting->flag = true;
		return *value ? errmsg_set(err, -EINVAL, "takes no value") : 0;
	}
	if (!setting->text && !setting->number && !setting->parse)
		return 0;
	if (!*value)
		return errmsg_set(err, -EINVAL, "needs a value");
	if (setting->parse)
		return setting->parse(value, err);
	if (setting->number)
		return parse_bounded(value, setting->min, setting->max, setting->number, err);
	*setting->text = value;
	return 0;
}

static int parse_line(char *line, struct errmsg *err)
{
	const struct setting *setting;
	char none[] = "";
	char *name;
	int ret;

	line += strspn(line, BLANKS);
	line[strcspn(line, "\r")] = '\0';
	if (!*line || *line == '#')
		return 0;
	name = strsep(&line, BLANKS);
	setting = find_setting(name);

	/* A stray line, or what follows "=", may be a password. */
	if (!setting && *name != '-')
		return errmsg_set(err, -EINVAL, "expected an option, such as --host NAME");
	if (!setting && strchr(name, '='))
		return errmsg_set(err, -EINVAL, "put a blank, not '=', before the value");
	if (!setting)
		return errmsg_set(err, -EINVAL, "unknown option %.40s", name);
	ret = apply(setting, line ? line : none, err);
	return ret ? errmsg_prefix(err, ret, "%s", name) : 0;
}

static int check_topic(const char *option, const char *topic, struct errmsg *err)
{
	if (strlen(topic) > MAX_TOPIC_PREFIX || mosquitto_pub_topic_check(topic) ||
	    mosquitto_validate_utf8(topic, strlen(topic)))
		return errmsg_set(err, -EINVAL,
				  "%s: a topic is up to %u bytes of UTF-8 without + or #",
				  option, MAX_TOPIC_PREFIX);
	return 0;
}

static int check_files(struct errmsg *err)
{
	bool key_in_engine = config.keyform && !strcasecmp(config.keyform, "engine");
	const char *const paths[] = {
		config.cafile, config.capath, config.cert, key_in_engine ? NULL : config.key,
	};

	for (size_t i = 0; i < ARRAY_SIZE(paths); i++)
		if (paths[i] && access(paths[i], R_OK))
			return errmsg_set(err, -errno, "%s: %s", paths[i], strerror(errno));
	return 0;
}

static int check(struct errmsg *err)
{
	bool has_ca = config.cafile || config.capath || config.os_certs;
	int ret;

	if (!config.cert != !config.key)
		return errmsg_set(err, -EINVAL, "--cert and --key go together");
	if (!config.psk != !config.psk_identity)
		return errmsg_set(err, -EINVAL, "--psk and --psk-identity go together");
	if (config.cert && !has_ca)
		return errmsg_set(err, -EINVAL,
				  "--cert needs --cafile, --capath or --tls-use-os-certs");
	if (config.keepalive && config.keepalive < MIN_KEEPALIVE_S)
		return errmsg_set(err, -EINVAL, "--keepalive is at least %u", MIN_KEEPALIVE_S);
	ret = check_topic("--base-topic", config.base_topic, err);
	if (ret)
		return ret;
	ret = check_topic("--discovery-prefix", config.discovery_prefix, err);
	if (ret)
		return ret;
	return check_files(err);
}

static void fill_defaults(void)
{
	bool tls = config.cafile || config.capath || config.psk || config.os_certs;
	char host[HOST_NAME_MAX + 1] = "";

	if (!config.broker.host)
		config.broker.host = "localhost";
	if (!config.broker.port)
		config.broker.port = tls ? PORT_MQTT_TLS : PORT_MQTT;
	if (!tls && (url_wants_tls || config.broker.port == PORT_MQTT_TLS))
		config.os_certs = true;
	if (config.unix_socket) {
		config.broker.host = config.unix_socket;
		config.broker.port = 0;
	}
	if (!config.max_inflight)
		config.max_inflight = UINT16_MAX;
	if (!config.discovery_prefix)
		config.discovery_prefix = "homeassistant";
	gethostname(host, sizeof(host) - 1);
	if (!config.base_topic)
		config.base_topic = format_text("rfid/%s", host);
}

int config_load(const char *path, struct errmsg *err)
{
	/* The settings point into it. */
	static uint8_t *contents;
	ssize_t size = input_file(path, MAX_FILE_SIZE, &contents, err);
	char *rest = (char *)contents;
	int ret;

	if (size < 0)
		return size;
	if (strlen(rest) != (size_t)size)
		return errmsg_set(err, -EINVAL, "%s: is not text in UTF-8", path);
	skip_prefix(&rest, "\xef\xbb\xbf");
	for (unsigned int number = 1; rest; number++) {
		ret = parse_line(strsep(&rest, "\n"), err);
		if (ret)
			return errmsg_prefix(err, ret, "%s: line %u", path, number);
	}
	fill_defaults();
	ret = check(err);
	return ret ? errmsg_prefix(err, ret, "%s", path) : 0;
}
