// SPDX-License-Identifier: GPL-2.0-or-later
/* The readers of an attached port: their names, and their settings. */
#include <sys/epoll.h>
#include <unistd.h>

#include "attach.h"
#include "claim.h"

#define MAX_FAILURES	3

static const struct section *section_at(const struct attachment *at, uint32_t address)
{
	for (size_t i = 0; i < at->num_sections; i++)
		if (section_covers(at->sections[i], address))
			return at->sections[i];
	return NULL;
}

static bool stands_for_several(const struct attachment *at, const struct section *section)
{
	const struct rfid_port_config *port = &at->options.config;
	uint32_t own = section->options.config.num_addresses;

	if (own)
		return own > 1;
	return port->num_addresses > 1 || (port->flags & RFID_PORT_SCAN);
}

static void claim_name(struct attachment *at, uint32_t address)
{
	struct rfid_claim claim = { .address = address, .since_ns = at->opened_ns };
	const struct section *section = section_at(at, address);
	int fd;

	if (!section || at->num_claims == ARRAY_SIZE(at->claims))
		return;
	section_reader_name(section, stands_for_several(at, section), address, claim.name);
	strcpy(claim.port, at->tty_name);
	fd = rfid_claim_name(&claim);
	if (fd < 0) {
		inform("the reader on %s cannot be named '%s': %s", at->port, claim.name,
		       fd == -EEXIST ? "another reader has that name" : strerror(-fd));
		return;
	}
	at->claims[at->num_claims++] = fd;
	remember_adapter(section, at->port);
}

static void update_links(const struct attachment *at)
{
	int ret = rfid_update_links();

	if (ret && at->num_claims)
		inform("cannot update the links in " RFID_LINK_DIR ": %s", strerror(-ret));
}

/*
 * Comes before the search, so that "added" has the name already, and so that no link of a
 * holder that was killed leads to one of our readers.
 */
void claim_names(struct attachment *at)
{
	const struct rfid_port_config *config = &at->options.config;

	for (uint32_t i = 0; i < config->num_addresses; i++)
		claim_name(at, config->addresses[i]);
	if (!config->num_addresses && !(config->flags & RFID_PORT_SCAN))
		claim_name(at, RFID_NO_ADDRESS);
	update_links(at);
}

void release_names(struct attachment *at)
{
	if (!at->num_claims)
		return;
	while (at->num_claims)
		close(at->claims[--at->num_claims]);
	rfid_update_links();
}

static void adopt(struct attachment *at, struct member *member, uint32_t number)
{
	struct epoll_event event = { .events = EPOLLIN | EPOLLET };
	char node[16];
	int ret;

	*member = (struct member){
		.info = { .number = number, .state = RFID_READER_ONLINE },
		.configured = true,
	};
	snprintf(node, sizeof(node), "rfid%u", number);
	ret = rfid_open(node, RFID_OPEN_WRITE, &member->handle);
	if (!ret)
		ret = rfid_get_info(member->handle, &member->info);
	if (!(at->options.config.flags & RFID_PORT_CONFIGURE))
		return;
	if (ret) {
		inform("%s cannot be given its settings: %s", node, rfid_strerror(ret));
		return;
	}
	member->configured = false;
	epoll_ctl(at->epoll, EPOLL_CTL_ADD, rfid_fd(member->handle), &event);
	if (at->options.config.flags & RFID_PORT_SCAN)
		claim_name(at, member->info.address);
}

/* The list only ever grows. */
void adopt_readers(struct attachment *at, const struct rfid_port_status *status)
{
	if (status->num_readers <= at->num_members)
		return;
	for (size_t i = at->num_members; i < status->num_readers; i++)
		adopt(at, &at->members[at->num_members++], status->readers[i]);
	update_links(at);
}

/* An output must not come on again by itself, and the line has its own options. */
static bool is_worth_keeping(const struct rfid_control_info *info)
{
	static const uint32_t excluded[] = {
		RFID_CTRL_BAUD, RFID_CTRL_ADDRESS, RFID_CTRL_RELAY, RFID_CTRL_BUZZER,
		RFID_CTRL_CONTINUOUS_RELAY, RFID_CTRL_LED1, RFID_CTRL_LED2, RFID_CTRL_LED3,
	};

	for (size_t i = 0; i < ARRAY_SIZE(excluded); i++)
		if (info->id == excluded[i])
			return false;
	return !(info->flags & (RFID_CTRL_FLAG_READ_ONLY | RFID_CTRL_FLAG_WRITE_ONLY |
				RFID_CTRL_FLAG_STORED));
}

static struct kept_controls *kept_for(struct attachment *at, uint32_t address)
{
	for (size_t i = 0; i < at->num_kept; i++)
		if (at->kept[i].address == address)
			return &at->kept[i];
	return NULL;
}

/* Notes what the driver knows of each offline reader, before its node has to go. */
void keep_controls(struct attachment *at)
{
	for (struct member *member = at->members; member < at->members + at->num_members;
	     member++) {
		struct kept_controls *kept = kept_for(at, member->info.address);
		struct rfid_control_info info;
		int64_t value;

		if (!member->handle || !member->configured)
			continue;
		if (!kept && at->num_kept == ARRAY_SIZE(at->kept))
			continue;
		if (!kept)
			kept = &at->kept[at->num_kept++];
		*kept = (struct kept_controls){ .address = member->info.address };
		for (uint32_t i = 0; !rfid_enum_control(member->handle, i, &info); i++) {
			if (kept->count == MAX_KEPT || !is_worth_keeping(&info) ||
			    rfid_get_control(member->handle, info.id, &value))
				continue;
			kept->values[kept->count].id = info.id;
			kept->values[kept->count++].value = value;
		}
	}
}

static int restore_controls(struct attachment *at, const struct member *member)
{
	const struct kept_controls *kept = kept_for(at, member->info.address);

	for (size_t i = 0; kept && i < kept->count; i++) {
		const struct rfid_control_value *control = &kept->values[i];
		int64_t present;
		int ret = rfid_get_control(member->handle, control->id, &present);

		if (!ret && present != control->value)
			ret = rfid_set_control(member->handle, control->id, control->value);
		if (is_line_error(ret))
			return ret;
	}
	return 0;
}

/* Returns a line error, or the error of a --set that the reader does not take. */
static int apply_all(struct attachment *at, const struct member *member, struct errmsg *err)
{
	const struct section *section = section_at(at, member->info.address);
	int ret = section ? apply_section(member->handle, &at->settings, section) : 0;

	for (size_t i = 0; ret >= 0 && i < at->num_sets; i++)
		ret = apply_setting(member->handle, &at->sets[i], err);
	return ret < 0 ? ret : restore_controls(at, member);
}

static enum status configure(struct attachment *at, struct member *member)
{
	struct errmsg err;
	int ret = apply_all(at, member, &err);

	if (is_line_error(ret) && (ret == -ENOLINK || ++member->failures < MAX_FAILURES))
		return STATUS_DONE;
	if (is_line_error(ret))
		inform("rfid%u has not taken all its settings: %s", member->info.number,
		       rfid_strerror(ret));
	else if (ret && at->announced)
		inform("rfid%u: --set: %s", member->info.number, err.text);
	else if (ret == -EDOM)
		return usage("--set: %s", err.text);
	else if (ret)
		return fail(ret, "--set: %s", err.text);

	member->configured = true;
	epoll_ctl(at->epoll, EPOLL_CTL_DEL, rfid_fd(member->handle), NULL);
	rfid_configured(member->handle);
	return STATUS_DONE;
}

/* Learns the state of each reader, and gives one that has come online its settings. */
enum status tend_readers(struct attachment *at)
{
	enum status status = STATUS_DONE;

	for (size_t i = 0; !status && !interrupted() && i < at->num_members; i++) {
		struct member *member = &at->members[i];

		if (!member->handle || rfid_get_info(member->handle, &member->info))
			continue;
		if (!member->configured && member->info.state == RFID_READER_ONLINE)
			status = configure(at, member);
	}
	return status;
}

void drop_readers(struct attachment *at)
{
	while (at->num_members)
		rfid_close(at->members[--at->num_members].handle);
}
