// SPDX-License-Identifier: GPL-2.0-only
/* 125 kHz tags through the easyident LF reader: calls on them, and its reports. */
#include "lf.h"

#define EM4150_PASSWORD		0
#define EM4150_PROTECTION	1
#define EM4150_CONTROL		2
#define EM4150_WORDS		34

/* A wrong password and an air error get the same nak. */
#define EM4150_LOGIN_TRIES	3

/* The bytes of the protection word. */
enum { LAST_NO_WRITE, FIRST_NO_WRITE, LAST_NO_READ, FIRST_NO_READ };

#define HITAG_FIRST_USER	4
#define HITAGS_MAX_WORD		63

/* For a dump: the printed length of a word, and a generous time to fetch it. */
#define LF_DUMP_WORD_LEN	10
#define LF_DUMP_WORD_MS		35

struct dump_search {
	u32 word;
	u8 *buf;
	int result;
};

static void search_row(struct easyident_text line, void *context)
{
	struct dump_search *search = context;

	if (search->result)
		search->result = easyident_decode_dump_row(line, search->word, search->buf);
}

static int em4150_dump_word(struct rfid_reader *reader, u32 word, u8 *buf)
{
	struct dump_search search = { .word = word, .buf = buf, .result = -ENOENT };
	struct easyident_request request = {
		.command = "du",
		.flags = EASYIDENT_ONCE,
		.reply_len = EM4150_WORDS * LF_DUMP_WORD_LEN,
		.busy_ms = EM4150_WORDS * LF_DUMP_WORD_MS,
		.text = search_row,
		.context = &search,
	};
	int err = easyident_exchange(reader, &request);

	if (err)
		return err;
	return search.result ? -EBADMSG : 0;
}

/*
 * The manual gives "rd" for words 3 to 32 only. The dump shows the others too, but
 * has no checksum, so it is taken twice.
 */
static int em4150_fetch(struct rfid_reader *reader, u32 word, u8 *buf)
{
	u8 again[EASYIDENT_WORD];
	int err;

	err = easyident_read_word(reader, 0, word, buf);
	if (err != -EIO || (word > EM4150_CONTROL && word <= EM4150_SERIAL))
		return err;
	err = em4150_dump_word(reader, word, buf);
	if (!err)
		err = em4150_dump_word(reader, word, again);
	if (err)
		return err;
	return memcmp(buf, again, sizeof(again)) ? -EBADMSG : 0;
}

/* Is @word in one of the two ranges of the protection word? Or an error. */
static int em4150_protects(struct rfid_reader *reader, u32 word, int first, int last)
{
	struct easyident_lf *lf = reader->priv;
	int err;

	if (!lf->have_protection) {
		err = em4150_fetch(reader, EM4150_PROTECTION, lf->protection);
		if (err)
			return err;
		lf->have_protection = true;
	}
	return word >= lf->protection[first] && word <= lf->protection[last];
}

static int em4150_read(struct rfid_reader *reader, u32 word, u8 *buf)
{
	struct easyident_lf *lf = reader->priv;
	int ret;

	memset(buf, 0, EASYIDENT_WORD);
	if (word == EM4150_PASSWORD)
		return 0;
	ret = em4150_fetch(reader, word, buf);
	if (ret || lf->unlocked || memchr_inv(buf, 0, EASYIDENT_WORD))
		return ret;

	/* A protected word reads as zeros, without an error. */
	ret = em4150_protects(reader, word, FIRST_NO_READ, LAST_NO_READ);
	return ret > 0 ? -EKEYREJECTED : ret;
}

static int em4150_login(struct rfid_reader *reader, const u8 *password)
{
	struct easyident_lf *lf = reader->priv;

	lf->unlocked = true;
	return easyident_command(reader, EASYIDENT_TAG | EASYIDENT_SECRET, "li,%4phN", password);
}

/* The password cannot be read back, but it can be tried. */
static int em4150_set_password(struct rfid_reader *reader, struct rfid_tag_op *op, const u8 *buf)
{
	int tries, err = -EIO;

	easyident_command(reader, EASYIDENT_ONCE | EASYIDENT_SECRET, "wp,%4phN", buf);
	for (tries = 0; tries < EM4150_LOGIN_TRIES && err == -EIO; tries++)
		err = em4150_login(reader, buf);
	if (!err)
		memcpy(op->password.bytes, buf, EASYIDENT_WORD);
	return err;
}

static int em4150_write(struct rfid_reader *reader, struct rfid_tag_op *op, u32 word, const u8 *buf)
{
	struct easyident_lf *lf = reader->priv;
	int ret;

	if (word <= EM4150_CONTROL && !lf->unlocked)
		return -EKEYREJECTED;
	if (word == EM4150_PASSWORD)
		return em4150_set_password(reader, op, buf);
	if (word == EM4150_PROTECTION)
		lf->have_protection = false;

	ret = easyident_command(reader, EASYIDENT_ONCE, "wr,%u,%4phN", word, buf);
	if (ret != -EIO || lf->unlocked || !op->failures)
		return ret;

	/* A word that is refused without being write-protected wants the password. */
	if (!em4150_protects(reader, word, FIRST_NO_WRITE, LAST_NO_WRITE))
		op->refusal = -EKEYREJECTED;
	return ret;
}

/* The first words of a Hitag hold its keys. */
static unsigned int hitag_secrecy(u32 word)
{
	return word && word < HITAG_FIRST_USER ? EASYIDENT_SECRET : 0;
}

static int lf_read(struct rfid_reader *reader, struct rfid_tag_op *op, u32 offset, u8 *buf, u32 len)
{
	u32 word = offset / EASYIDENT_WORD;

	if (op->tag.type == RFID_TAG_EM4150)
		return em4150_read(reader, word, buf);
	/* No event carries a password. */
	if (op->automatic && hitag_secrecy(word))
		return -EOPNOTSUPP;
	return easyident_read_word(reader, hitag_secrecy(word), word, buf);
}

static int lf_write(struct rfid_reader *reader, struct rfid_tag_op *op, u32 offset, const u8 *buf,
		    u32 len)
{
	u32 word = offset / EASYIDENT_WORD;

	if (op->tag.type == RFID_TAG_EM4150)
		return em4150_write(reader, op, word, buf);
	return easyident_command(reader, EASYIDENT_ONCE | hitag_secrecy(word), "wr,%u,%4phN", word,
				 buf);
}

/* A dump costs the air time of every word, but a quarter of the line time. */
static bool lf_can_chain(struct rfid_reader *reader, const struct rfid_tag_op *op,
			 const struct rfid_span *span)
{
	struct easyident_lf *lf = reader->priv;

	if (op->automatic && span->offset < HITAG_FIRST_USER * EASYIDENT_WORD)
		return false;
	return op->tag.type == RFID_TAG_HITAGS && span->op == RFID_SEGMENT_READ && !lf->no_dump &&
	       op->tag.size > EASYIDENT_WORD &&
	       span->length - span->done > op->tag.size * 2 / 3;
}

/* "dup2" is the one dump with a checksum. It has the type, then each word reversed. */
static int lf_chain(struct rfid_reader *reader, struct rfid_tag_op *op, struct rfid_span *spans,
		    unsigned int count)
{
	u32 i, words = op->tag.size / EASYIDENT_WORD;
	struct easyident_request request = {
		.command = "dup2",
		.flags = EASYIDENT_ONCE | EASYIDENT_SECRET,
		.reply_len = words * LF_DUMP_WORD_LEN,
		.busy_ms = words * LF_DUMP_WORD_MS,
	};
	u8 image[(HITAGS_MAX_WORD + 1) * EASYIDENT_WORD];
	struct easyident_lf *lf = reader->priv;
	int err;

	err = easyident_exchange(reader, &request);
	if (!err)
		err = easyident_decode_words(easyident_args(reader), 1, image, words);
	lf->no_dump = err;
	for (; !err && count--; spans++) {
		for (i = 0; i < spans->length; i++)
			spans->data[i] = image[(spans->offset + i) ^ (EASYIDENT_WORD - 1)];
		spans->done = spans->length;
	}
	memzero_explicit(image, sizeof(image));
	return err;
}

/* After a command that has ended in @err, and whose reply starts with the UID. */
static int check_uid(struct rfid_reader *reader, struct rfid_tag_op *op, int err)
{
	u8 uid[EASYIDENT_WORD];

	if (!err)
		err = easyident_decode_words(easyident_args(reader), 0, uid, 1);
	if (err)
		return err == -EIO ? -ENOMEDIUM : err;
	return rfid_uid_is(&op->tag.uid, uid, sizeof(uid)) ? 0 : -ESTALE;
}

static int expect_uid(struct rfid_reader *reader, struct rfid_tag_op *op, const char *command)
{
	return check_uid(reader, op, easyident_command(reader, EASYIDENT_TAG, "%s", command));
}

/* A Hitag that takes the place of the open one is not open, and ignores us. */
static int lf_confirm(struct rfid_reader *reader, struct rfid_tag_op *op)
{
	return op->unaddressed ? expect_uid(reader, op, "rd," __stringify(EM4150_SERIAL)) : 0;
}

static int em4150_open(struct rfid_reader *reader, struct rfid_tag_op *op)
{
	int tries, err;

	op->unaddressed = true;
	err = lf_confirm(reader, op);
	if (err || !op->password.len)
		return err;

	for (tries = 0; tries < EM4150_LOGIN_TRIES; tries++) {
		int refused = em4150_login(reader, op->password.bytes);

		err = refused && refused != -EIO ? refused : lf_confirm(reader, op);
		if (err || !refused)
			return err;
	}
	return -EKEYREJECTED;
}

static int hitags_open(struct rfid_reader *reader, struct rfid_tag_op *op)
{
	struct easyident_lf *lf = reader->priv;
	struct easyident_text args, field;
	int err;

	err = expect_uid(reader, op, "auth");
	if (err)
		return err;
	args = easyident_args(reader);
	easyident_next_field(&args, &field);
	if (easyident_decode_number(args, 10, &lf->last_word) || lf->last_word > HITAGS_MAX_WORD)
		return -EBADMSG;
	return 0;
}

/* The manual shows the reply to "auth" for a Hitag S only. Word 0 has the UID too. */
static int hitag2_open(struct rfid_reader *reader, struct rfid_tag_op *op)
{
	int err = easyident_command(reader, EASYIDENT_TAG, "auth");

	if (!err && easyident_count_fields(easyident_args(reader)) < 2)
		err = easyident_command(reader, EASYIDENT_TAG, "rd,0");
	return check_uid(reader, op, err);
}

static int lf_select(struct rfid_reader *reader, enum rfid_tag_type type)
{
	struct easyident_lf *lf = reader->priv;
	int err;

	lf->selected = RFID_TAG_NONE;
	err = easyident_command(reader, 0, "sel,%s", easyident_type_name(type));
	if (!err)
		lf->selected = type;
	return err;
}

/* Stops the polling, for commands on this type. @afresh takes nothing for granted. */
static int lf_login(struct rfid_reader *reader, enum rfid_tag_type type, bool afresh)
{
	struct easyident_lf *lf = reader->priv;
	int err;

	if (!lf->logged_in || afresh) {
		lf->logged_in = true;
		err = easyident_command(reader, 0, "login");
		if (err)
			return err;
	}
	return lf->selected != type || afresh ? lf_select(reader, type) : 0;
}

static int lf_open(struct rfid_reader *reader, struct rfid_tag_op *op)
{
	/* A failure may mean that the reader has restarted. */
	int err = lf_login(reader, op->tag.type, op->failures);

	if (err)
		return err;

	switch (op->tag.type) {
	case RFID_TAG_EM4150:
		return em4150_open(reader, op);
	case RFID_TAG_HITAG1:
		err = expect_uid(reader, op, "set_cc");
		if (err)
			return err;
		return easyident_command(reader, EASYIDENT_TAG, "select,%4phN", op->tag.uid.bytes);
	case RFID_TAG_HITAG2:
		return hitag2_open(reader, op);
	default:
		return hitags_open(reader, op);
	}
}

/* Closes the tag and lets the reader poll again. What fails here, supervision repeats. */
static int lf_logout(struct rfid_reader *reader)
{
	struct easyident_lf *lf = reader->priv;
	int err = 0;

	if (lf->unlocked)
		err = easyident_command(reader, 0, "re");
	/* A tag that refuses has left the field, which has closed it. */
	if (!err || easyident_refused(err))
		lf->unlocked = false;

	err = easyident_command(reader, 0, "logout");
	if (!err)
		lf->logged_in = false;
	return err;
}

static void lf_close(struct rfid_reader *reader, struct rfid_tag_op *op)
{
	struct easyident_lf *lf = reader->priv;

	lf->no_dump = false;
	lf->have_protection = false;
	if (lf_logout(reader) || lf->unlocked)
		rfid_schedule_setup(reader);
}

static int lf_describe(struct rfid_reader *reader, struct rfid_tag_op *op)
{
	struct easyident_lf *lf = reader->priv;

	if (op->tag.type == RFID_TAG_HITAGS) {
		op->tag.block_size = EASYIDENT_WORD;
		op->tag.size = (lf->last_word + 1) * EASYIDENT_WORD;
	}
	return 0;
}

const struct rfid_tag_ops easyident_lf_tag_ops = {
	.open		= lf_open,
	.confirm	= lf_confirm,
	.read		= lf_read,
	.write		= lf_write,
	.close		= lf_close,
	.describe	= lf_describe,
	.can_chain	= lf_can_chain,
	.chain		= lf_chain,
};

/* Reports, and what it takes to keep them coming */

/*
 * We have the UID polled with the other words. In the manual's ascending order that makes
 * it an EM4150's last word, but a reader may put it first, as it is for a Hitag. Anyone
 * can write a word that looks like a UID, so no report counts until the tag has settled it.
 */
static bool defer_report(struct rfid_reader *reader, struct easyident_text words, size_t count)
{
	struct easyident_lf *lf = reader->priv;

	if (lf->uid_place == LF_UID_PENDING || easyident_decode_words(words, 0, lf->ends[0], 1) ||
	    easyident_decode_words(words, count - 1, lf->ends[1], 1))
		return true;
	/* With the same word at both ends, the UID is sure, and nothing is to be learnt. */
	if (!memcmp(lf->ends[0], lf->ends[1], EASYIDENT_WORD))
		return false;
	lf->uid_place = LF_UID_PENDING;
	rfid_schedule_poll(reader);
	return true;
}

void easyident_lf_report(struct rfid_reader *reader, const struct easyident_message *msg)
{
	size_t skip = reader->values[RFID_CTRL_AUTO_READ_OFFSET] % EASYIDENT_WORD;
	size_t fields = easyident_count_fields(msg->args);
	struct easyident_lf *lf = reader->priv;
	size_t i, words = lf->polled_words[msg->tag_type];
	bool em4150 = msg->tag_type == RFID_TAG_EM4150;
	bool uid_last = em4150 && lf->uid_place == LF_UID_LAST;
	u8 data[LF_MAX_POLLED_WORDS * EASYIDENT_WORD];
	struct easyident_text list = msg->args, field = {};
	u8 uid[RFID_MAX_UID];
	struct rfid_sighting sighting = {
		.type = msg->tag_type,
		.uid = uid,
		.uid_len = easyident_uid_len(msg->tag_type),
		.time = rfid_serial_rx_time(reader),
		.weak = msg->weak,
	};

	while (easyident_next_field(&list, &field) && uid_last)
		;
	if (msg->kind != EASYIDENT_SIGHTING || easyident_decode_bytes(field, uid, sighting.uid_len))
		return;
	lf->reported = true;
	if (em4150 && fields > 1 && lf->uid_place < LF_UID_FIRST) {
		if (defer_report(reader, msg->args, fields))
			return;
		words = 0;
	}

	if (words && fields > words &&
	    !easyident_decode_words(msg->args, fields - words - uid_last, data, words)) {
		sighting.data = data + skip;
		sighting.data_len = words * EASYIDENT_WORD - skip;
		/* Zeros from an EM4150 may be a protected word, which only a read can tell. */
		for (i = 0; em4150 && i < words; i++)
			if (!memchr_inv(data + i * EASYIDENT_WORD, 0, EASYIDENT_WORD))
				sighting.data = NULL;
	}
	rfid_report_tag(reader, &sighting);
}

/* Reads the UID of the tag whose report was deferred, and finds it there. */
static int learn_uid_place(struct rfid_reader *reader)
{
	enum lf_uid_place place = LF_UID_UNKNOWN;
	struct easyident_lf *lf = reader->priv;
	u8 uid[EASYIDENT_WORD];

	if (!lf_login(reader, RFID_TAG_EM4150, true) &&
	    !easyident_read_word(reader, 0, EM4150_SERIAL, uid)) {
		if (!memcmp(uid, lf->ends[0], sizeof(uid)))
			place = LF_UID_FIRST;
		else if (!memcmp(uid, lf->ends[1], sizeof(uid)))
			place = LF_UID_LAST;
	}
	WRITE_ONCE(lf->uid_place, place);
	return lf_logout(reader);
}

/*
 * The manual wants "sel,4100" before an EM4100 is reported. The reader may keep that in
 * flash, so it is sent only if such tags are looked for, and not while another tag rests.
 */
int easyident_lf_select_em4100(struct rfid_reader *reader)
{
	struct easyident_lf *lf = reader->priv;

	if (lf->selected == RFID_TAG_EM4100 || easyident_lacks(reader, EASYIDENT_SEL_EM4100) ||
	    !(reader->values[RFID_CTRL_TAG_TYPES] & BIT(RFID_TAG_EM4100)))
		return 0;
	return easyident_optional(reader, EASYIDENT_SEL_EM4100,
				  lf_select(reader, RFID_TAG_EM4100));
}

/* A login that has been left behind stops all reports. */
int easyident_lf_end_login(struct rfid_reader *reader)
{
	struct easyident_lf *lf = reader->priv;
	int err = easyident_command(reader, 0, "get,login");

	if (!err && !lf->unlocked && !easyident_is(easyident_args(reader), "yes"))
		return 0;
	err = easyident_optional(reader, EASYIDENT_QUERY, err);
	if (err)
		return err;
	return lf_logout(reader);
}

int easyident_lf_poll(struct rfid_reader *reader)
{
	struct easyident_lf *lf = reader->priv;
	int err;

	/* A login from a raw command is left alone, until set-up ends it. */
	if (reader->after_raw)
		return easyident_command(reader, 0, "id");

	if (READ_ONCE(lf->uid_place) == LF_UID_PENDING)
		return learn_uid_place(reader);
	err = easyident_lf_end_login(reader);
	if (!err && !READ_ONCE(lf->reported))
		err = easyident_lf_select_em4100(reader);
	WRITE_ONCE(lf->reported, false);
	return err;
}
