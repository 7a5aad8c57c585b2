/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the functions of librfid-formats.h share. */
#ifndef RFID_FORMATS_API_H
#define RFID_FORMATS_API_H

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "errmsg.h"
#include "librfid-formats.h"
#include "plan.h"

/* Hands the text of @err to the caller if @ret is a failure, and returns @ret. */
static inline int api_result(int ret, const struct errmsg *err, char *message)
{
	_Static_assert(sizeof(err->text) == RFID_MESSAGE_SIZE, "the sizes of messages differ");

	if (message)
		strcpy(message, ret < 0 ? err->text : "");
	return ret;
}

/**
 * struct session - several calls on the user memory of one ISO 15693 tag
 * @reader: the reader
 * @call: a copy of the caller's, bound to the tag
 * @tag: the tag, as it was found
 * @capabilities: those of the reader; set by session_prepare_write()
 * @memory: room for the user memory; a write leaves it as it was read
 * @loaded: how much of it has been read
 * @locked: for each block, whether it is known to be locked
 * @done: bytes that have been read, or in a write, written
 * @err: why the content was refused; stays empty for an error of the reader
 */
struct session {
	struct rfid_reader *reader;
	struct rfid_call call;
	struct rfid_tag tag;
	uint64_t capabilities;
	uint8_t *memory;
	size_t loaded;
	bool *locked;
	uint32_t done;
	struct errmsg err;
};

/* Finds the tag. @content names what is wanted from it. session_end() follows in any case. */
int session_begin(struct session *session, struct rfid_reader *reader,
		  const struct rfid_call *call, const char *content);
/* Reads on until @size bytes are loaded, or all that there are. */
int session_load(struct session *session, size_t size);
/* Reads all that a plan needs to know. */
int session_prepare_write(struct session *session, unsigned int flags, struct plan_target *target);
/* Makes the writes of @plan from @first up to @end. */
int session_write(struct session *session, const struct plan *plan, size_t first, size_t end);
/* Gives the caller the outcome and the message, and returns @ret. */
int session_end(struct session *session, int ret, struct rfid_call *call, char *message);

#endif
