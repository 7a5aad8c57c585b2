// SPDX-License-Identifier: GPL-2.0-or-later
/* configure, and bringing settings to a reader for attach. */
#include <unistd.h>

#include "claim.h"
#include "control.h"
#include "settings.h"

/* These say nothing about the setting, so it is worth another try. */
bool is_line_error(int error)
{
	return error == -ENOLINK || error == -ETIMEDOUT || error == -EBADMSG || error == -EINTR ||
	       error == -ENODEV;
}

static int no_such_control(struct rfid_reader *reader, const struct suggestion *suggestion,
			   struct errmsg *err)
{
	struct rfid_control_info info;
	const char *separator = "; it has ";

	errmsg_set(err, 0, "this reader has no control '%s'%s", suggestion->typed,
		   suggestion->text);
	for (uint32_t index = 0; !rfid_enum_control(reader, index, &info); index++) {
		if (info.flags & RFID_CTRL_FLAG_READ_ONLY)
			continue;
		errmsg_set(err, 0, "%s%s%s", err->text, separator, info.name);
		separator = ", ";
	}
	return -EOPNOTSUPP;
}

/* Returns -EDOM for a value that the control does not take. */
int apply_setting(struct rfid_reader *reader, const struct setting *setting, struct errmsg *err)
{
	const char *name = setting->control;
	struct suggestion suggestion = { .typed = name };
	struct control control;
	struct errmsg choices;
	int64_t value, present;
	int ret;

	ret = lookup_control(reader, name, &control, &suggestion);
	if (ret == -ENOENT)
		return no_such_control(reader, &suggestion, err);
	if (ret)
		return errmsg_set(err, ret, "%s: %s", name, rfid_strerror(ret));
	if (control.info.flags & RFID_CTRL_FLAG_READ_ONLY)
		return errmsg_set(err, -EOPNOTSUPP, "%s is read-only", name);
	if (!parse_value(&control, setting->value, &value))
		return errmsg_set(err, -EDOM, "%s takes %s, not '%s'", name,
				  spell_choices(&control, &choices), setting->value);

	/* Each attach would otherwise wear the reader's flash. */
	if ((control.info.flags & RFID_CTRL_FLAG_STORED) &&
	    !rfid_get_control(reader, control.info.id, &present) && present == value)
		return 0;
	ret = rfid_set_control(reader, control.info.id, value);
	return ret ? errmsg_set(err, ret, "%s: %s", name, rfid_strerror(ret)) : 0;
}

/* Tells each mistake and goes on. Returns their number, or a line error. */
int apply_section(struct rfid_reader *reader, const struct settings *settings,
		  const struct section *section)
{
	int mistakes = 0;

	for (size_t i = 0; i < section->num_controls; i++) {
		struct errmsg err;
		int ret = apply_setting(reader, &section->controls[i], &err);

		if (is_line_error(ret))
			return ret;
		if (!ret)
			continue;
		inform("%s: line %u: %s", settings->path, section->controls[i].line, err.text);
		mistakes++;
	}
	return mistakes;
}

static bool is_on_port(const struct settings *settings, const struct section *section,
		       const struct rfid_info *info)
{
	char path[PATH_MAX], name[RFID_MAX_NAME], given[RFID_READER_NAME_SIZE];

	if (is_serdev_name(section->port))
		return !strcmp(section->port, info->port);
	if (*section->port == '/')
		return section_tty(settings, section, path) && tty_kernel_name(path, name) &&
		       !strcmp(name, info->port);

	/* Behind a URL is a pseudo-terminal that only its name gives away. */
	section_reader_name(section, true, info->address, path);
	if (rfid_get_name(info, given))
		return false;
	return !strcmp(given, section->name) || !strcmp(given, path);
}

static const struct section *section_of(const struct settings *settings,
					const struct rfid_info *info)
{
	const struct section *section = NULL;

	while ((section = next_section(settings, section)))
		if (!section->broken && section_covers(section, info->address) &&
		    is_on_port(settings, section, info))
			return section;
	return NULL;
}

/* The reader on a tty has its name from attach. */
static enum status name_serdev_reader(const struct section *section, const struct rfid_info *info)
{
	struct rfid_claim claim = { .address = info->address };
	int fd;

	strcpy(claim.port, info->port);
	if (section) {
		bool several = info->address != RFID_NO_ADDRESS &&
			       section->options.config.num_addresses != 1;

		section_reader_name(section, several, info->address, claim.name);
	}
	rfid_drop_serdev_names(info, claim.name);
	if (!section)
		return STATUS_DONE;
	fd = rfid_claim_name(&claim);
	if (fd < 0)
		return fail(fd, "cannot name rfid%u '%s': %s", info->number, claim.name,
			    fd == -EEXIST ? "another reader has that name" : strerror(-fd));
	close(fd);
	return STATUS_DONE;
}

static enum status configure_reader(const struct settings *settings, const struct rfid_info *info)
{
	const struct section *section = section_of(settings, info);
	struct rfid_reader *reader;
	char node[16];
	int ret;

	if (!section && !is_serdev_name(info->port))
		return STATUS_DONE;
	snprintf(node, sizeof(node), "rfid%u", info->number);
	if (info->state != RFID_READER_ONLINE) {
		inform("%s is offline, and cannot take its settings yet", node);
		return STATUS_DONE;
	}
	ret = rfid_open(node, RFID_OPEN_WRITE, &reader);
	if (ret)
		return fail(ret, "%s: %s", node, rfid_strerror(ret));
	if (section)
		ret = apply_section(reader, settings, section);
	if (ret >= 0)
		rfid_configured(reader);
	rfid_close(reader);
	if (ret < 0)
		return fail(ret, "%s: %s", node, rfid_strerror(ret));
	if (ret)
		return fail(EINVAL, "%s runs without %d of its settings", node, ret);
	return STATUS_DONE;
}

/* Names and links come first, so that they are there for the first tag. */
enum status configure_readers(const struct settings *settings, uint32_t number, bool serdev_only,
			      bool names_only)
{
	enum status status = STATUS_DONE;
	struct rfid_info *readers;
	int count = rfid_list(&readers);
	int chosen = 0, ret;

	for (int i = 0; i < count; i++)
		if ((number == RFID_ALL_READERS || number == readers[i].number) &&
		    (!serdev_only || is_serdev_name(readers[i].port)))
			readers[chosen++] = readers[i];
	for (int i = 0; i < chosen; i++)
		if (is_serdev_name(readers[i].port) &&
		    name_serdev_reader(section_of(settings, &readers[i]), &readers[i]))
			status = STATUS_FAILED;
	ret = rfid_update_links();
	if (ret)
		status = fail(ret, "cannot update the links in " RFID_LINK_DIR ": %s",
			      strerror(-ret));
	for (int i = 0; !names_only && i < chosen; i++)
		if (configure_reader(settings, &readers[i]))
			status = STATUS_FAILED;
	free(readers);
	if (count == -ENOPKG && !names_only && !serdev_only)
		return fail_no_module();
	if (count < 0 && count != -ENOPKG)
		return fail(count, "cannot list the readers: %s", strerror(-count));
	return status;
}

enum status cmd_configure(struct cli *cli)
{
	bool names_only = cli->opt[OPT_NAMES];
	struct settings settings;
	enum status status;
	struct errmsg err;
	uint32_t number;
	int ret;

	status = chosen_reader(cli, &number);
	if (status)
		return status;

	/* Without its file a reader still has to be told that nothing more will come. */
	ret = settings_load(&settings, cli->opt[OPT_CONFIG], &err);
	if (ret && cli->opt[OPT_CONFIG])
		return fail(ret, "%s", err.text);
	if (!names_only)
		settings_tell_mistakes(&settings);
	status = configure_readers(&settings, number, false, names_only);
	if (ret)
		status = fail(ret, "%s", err.text);
	else if (settings.num_mistakes && !names_only)
		status = fail(EINVAL, "%s has mistakes; the rest of it applies", settings.path);
	settings_free(&settings);
	return status ?: finish(cli, NULL);
}
