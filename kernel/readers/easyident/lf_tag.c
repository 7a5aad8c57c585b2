// SPDX-License-Identifier: GPL-2.0-only
/* 125 kHz tags through the easyident LF reader. */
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

/* Sends a command whose reply starts with the UID, and checks that. */
static int expect_uid(struct rfid_reader *reader, struct rfid_tag_op *op, const char *command)
{
	u8 uid[EASYIDENT_WORD];
	int err;

	err = easyident_command(reader, EASYIDENT_TAG, "%s", command);
	if (!err)
		err = easyident_decode_words(easyident_args(reader), 0, uid, 1);
	if (err)
		return err == -EIO ? -ENOMEDIUM : err;
	return rfid_uid_is(&op->tag.uid, uid, sizeof(uid)) ? 0 : -ESTALE;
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

static int lf_open(struct rfid_reader *reader, struct rfid_tag_op *op)
{
	struct easyident_lf *lf = reader->priv;
	enum rfid_tag_type type = op->tag.type;
	int err;

	/* After a failure nothing is taken for granted: the reader may have restarted. */
	if (!lf->logged_in || op->failures) {
		lf->logged_in = true;
		err = easyident_command(reader, 0, "login");
		if (err)
			return err;
	}
	if (lf->selected != type || op->failures) {
		lf->selected = RFID_TAG_NONE;
		err = easyident_command(reader, 0, "sel,%s", easyident_type_name(type));
		if (err)
			return err;
		lf->selected = type;
	}

	switch (type) {
	case RFID_TAG_EM4150:
		return em4150_open(reader, op);
	case RFID_TAG_HITAG1:
		err = expect_uid(reader, op, "set_cc");
		if (err)
			return err;
		return easyident_command(reader, EASYIDENT_TAG, "select,%4phN", op->tag.uid.bytes);
	case RFID_TAG_HITAG2:
		return expect_uid(reader, op, "auth");
	default:
		return hitags_open(reader, op);
	}
}

/* Closes the tag and lets the reader poll again. What fails here, supervision repeats. */
int easyident_lf_logout(struct rfid_reader *reader)
{
	struct easyident_lf *lf = reader->priv;
	int err = 0;

	if (lf->unlocked)
		err = easyident_command(reader, 0, "re");
	/* A tag that refuses has left the field, which has closed it. */
	if (!err || err == -EIO || err == -EOPNOTSUPP)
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
	if (easyident_lf_logout(reader) || lf->unlocked)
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
