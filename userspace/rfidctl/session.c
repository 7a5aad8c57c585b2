// SPDX-License-Identifier: GPL-2.0-or-later
/* Opening the reader, and finding the tag that a command is about. */
#include <unistd.h>

#include "claim.h"
#include "rfidctl.h"

static enum status explain_no_reader(const char *name, int error)
{
	struct errmsg names = {};
	struct rfid_info *readers;
	int count = rfid_list(&readers);

	for (int i = 0; i < count; i++) {
		char given[RFID_READER_NAME_SIZE];

		rfid_get_name(&readers[i], given);
		errmsg_set(&names, 0, "%s%srfid%u (%s)", names.text, i ? ", " : "",
			   readers[i].number, *given ? given : readers[i].protocol);
	}
	free(readers);
	if (error == -EDESTADDRREQ)
		return usage("there are several readers; choose one with -d: %s", names.text);
	if (count == -ENOPKG)
		return fail_no_module();
	if (count <= 0)
		return fail(error,
			    "no reader is attached; try 'sudo rfidctl attach TTY --background'");
	return fail(error,
		    "%s: no such reader in /dev; the kernel has %s. Names come from /etc/rfid/readers.conf",
		    name ?: "rfidN", names.text);
}

enum status open_reader(struct cli *cli, unsigned int flags)
{
	const char *name = cli->opt[OPT_DEVICE];
	int ret = rfid_open(name, flags, &cli->reader) ?: rfid_get_info(cli->reader, &cli->info);

	switch (-ret) {
	case 0:
		catch_signals();
		return STATUS_DONE;
	case ENOENT:
	case EDESTADDRREQ:
		return explain_no_reader(name, ret);
	case EACCES:
		return fail(ret,
			    "%s: permission denied; join the group 'rfid' and log in again, or use sudo",
			    name ?: "the reader");
	case ENOTTY:
		return fail(ret,
			    "%s is not an RFID reader; a serial port gets one with 'rfidctl attach', and 'rfidctl list' names them",
			    name ?: "the node");
	default:
		return fail(ret, "%s: %s", name ?: "the reader",
			    ret == -ENODEV ? rfid_strerror(ret) : strerror(-ret));
	}
}

/* The number of the reader that -d names, which the user need not be able to open. */
enum status chosen_reader(struct cli *cli, uint32_t *number)
{
	const char *name = cli->opt[OPT_DEVICE];

	*number = RFID_ALL_READERS;
	if (!name || !rfid_resolve_number(name, number))
		return STATUS_DONE;

	/* This says why. */
	if (open_reader(cli, 0))
		return STATUS_FAILED;
	*number = cli->info.number;
	return STATUS_DONE;
}

/* Finds the tag, and keeps all later calls on it. */
int bind_tag(struct cli *cli)
{
	int ret = rfid_get_tag(cli->reader, &cli->call);

	if (!ret) {
		cli->call.uid = cli->call.tag.uid;
		cli->call.wait_ms = 0;
	}
	return ret;
}

enum status open_tag(struct cli *cli, unsigned int flags)
{
	enum status status = open_reader(cli, flags);
	int ret;

	if (status)
		return status;
	ret = bind_tag(cli);
	return ret ? fail_call(cli, ret) : STATUS_DONE;
}

enum tagfile_type file_type(uint32_t tag_type)
{
	return tagfile_type_by_name(rfid_tag_type_name(tag_type));
}

struct chip_info identify_chip(const struct rfid_tag *tag)
{
	return chip_identify(file_type(tag->type), tag->uid.bytes, tag->uid.len, tag->size);
}

/* Like rfid_get_locks(), but what the reader or tag cannot tell is unknown and no error. */
int read_locks(struct cli *cli, uint32_t offset, uint8_t *states, uint32_t length)
{
	struct rfid_call call = cli->call;
	int ret = -EOPNOTSUPP;

	if (length && (cli->info.capabilities & RFID_CAP_LOCK_STATUS))
		ret = rfid_get_locks(cli->reader, &call, offset, states, length);
	if (ret)
		memset(states, RFID_LOCK_UNKNOWN, length);
	if (!ret || ret == -EOPNOTSUPP || ret == -EKEYREJECTED)
		return 0;
	cli->call = call;
	cli->call.done = 0;
	return ret;
}
