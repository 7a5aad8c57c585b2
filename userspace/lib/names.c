// SPDX-License-Identifier: LGPL-2.1-or-later
/* The names of UIDs, tag types, events, inputs and errors. */
#include <stdio.h>
#include <string.h>

#include "internal.h"

static const char *const tag_types[] = {
	[RFID_TAG_ISO15693]	= "iso15693",
	[RFID_TAG_RF300]	= "rf300",
	[RFID_TAG_EM4100]	= "em4100",
	[RFID_TAG_EM4150]	= "em4150",
	[RFID_TAG_HITAG1]	= "hitag1",
	[RFID_TAG_HITAG2]	= "hitag2",
	[RFID_TAG_HITAGS]	= "hitags",
	[RFID_TAG_ISO14443A]	= "iso14443a",
	[RFID_TAG_ISO14443B]	= "iso14443b",
	[RFID_TAG_OTHER]	= "other",
};

static const char *const events[] = {
	[RFID_EVENT_ADDED]	= "added",
	[RFID_EVENT_REMOVED]	= "removed",
	[RFID_EVENT_ONLINE]	= "online",
	[RFID_EVENT_OFFLINE]	= "offline",
	[RFID_EVENT_ARRIVED]	= "arrived",
	[RFID_EVENT_LEFT]	= "left",
	[RFID_EVENT_SEEN]	= "seen",
	[RFID_EVENT_CHANGED]	= "changed",
};

static const char *const inputs[] = {
	[RFID_CTRL_INPUT1]	= "input1",
	[RFID_CTRL_INPUT2]	= "input2",
	[RFID_CTRL_INPUT3]	= "input3",
};

static const struct {
	int error;
	const char *text;
} errors[] = {
	{ ENOMEDIUM,	"no tag in the field" },
	{ ESTALE,	"not, or no longer, the tag meant" },
	{ ENOTUNIQ,	"several tags in the field" },
	{ ERANGE,	"outside the memory" },
	{ EROFS,	"locked or read-only" },
	{ EPERM,	"irreversible, and not confirmed" },
	{ EKEYREJECTED,	"wrong or missing password" },
	{ ENODATA,	"the lock was accepted, but the tag does not confirm it" },
	{ EIO,		"air error, or the read-back differs" },
	{ EBADMSG,	"line errors outlasted the retries" },
	{ ETIMEDOUT,	"the reader did not answer" },
	{ ENOLINK,	"the reader is offline" },
	{ ENODEV,	"the reader is gone" },
	{ EOPNOTSUPP,	"not supported by this reader or tag" },
	{ ENETDOWN,	"the field is switched off" },
	{ EBUSY,	"not possible while other readers share the line" },
	{ EINTR,	"interrupted" },
	{ EMSGSIZE,	"too large for one call" },
	{ EDOM,		"a value that the control does not take" },
	{ EBADF,	"the reader was not opened for this" },
	{ EACCES,	"permission denied" },
	{ ENOPKG,	"the rfid module is not loaded" },
	{ EDESTADDRREQ,	"there are several readers, and none was named" },
	{ ENOTTY,	"not an RFID reader" },
};

char *rfid_uid_text(const struct rfid_uid *uid, char *text)
{
	*text = '\0';
	for (uint32_t i = 0; i < uid->len && i < RFID_MAX_UID; i++)
		sprintf(text + 2 * i, "%02X", uid->bytes[i]);
	return text;
}

const char *rfid_tag_type_name(uint32_t type)
{
	return type && type < ARRAY_SIZE(tag_types) ? tag_types[type] : "unknown";
}

const char *rfid_event_name(uint32_t type)
{
	return type && type < ARRAY_SIZE(events) ? events[type] : "unknown";
}

const char *rfid_input_name(uint32_t id)
{
	return id < ARRAY_SIZE(inputs) && inputs[id] ? inputs[id] : "unknown";
}

const char *rfid_strerror(int error)
{
	int positive = error < 0 ? -(unsigned int)error : (unsigned int)error;

	for (size_t i = 0; i < ARRAY_SIZE(errors); i++)
		if (errors[i].error == positive)
			return errors[i].text;
#ifdef __GLIBC__
	/* glibc's strerror() builds the text for an unknown number in a buffer. */
	return strerrordesc_np(positive) ?: "unknown error";
#else
	return strerror(positive);
#endif
}
