// SPDX-License-Identifier: GPL-2.0-only
/* The easyident reader for ISO 15693 tags. */
#include "compat.h"
#include "easyident.h"

#define HF_SINCE_BEEP		0x0410
#define HF_MODEL		"easyident 13.56 MHz"

/* The blocks that the manual gives for "wr". */
#define HF_FIRST_WRITABLE	1
#define HF_LAST_WRITABLE	31

/**
 * struct easyident_hf - the state of a reader
 * @ei: what it shares with the LF reader
 * @takes_uid: "sel" has worked with a UID
 * @unselected: the tag of this call is there, but cannot be selected
 * @seen: what the latest inventory has shown; zeros for no tag
 */
struct easyident_hf {
	struct easyident ei;
	bool takes_uid;
	bool unselected;
	u8 seen[ISO15693_UID_LEN];
};

/* Returns -ENOMEDIUM for no tag. */
static int hf_inventory(struct rfid_reader *reader)
{
	struct easyident_hf *hf = reader->priv;
	u8 uid[ISO15693_UID_LEN];
	struct rfid_sighting sighting = {
		.type = RFID_TAG_ISO15693,
		.uid = uid,
		.uid_len = ISO15693_UID_LEN,
	};
	int err;

	memset(hf->seen, 0, sizeof(hf->seen));
	err = easyident_command(reader, EASYIDENT_TAG, "inv");
	if (err)
		return err == -EIO ? -ENOMEDIUM : err;
	if (easyident_decode_bytes(easyident_args(reader), uid, ISO15693_UID_LEN) ||
	    uid[0] != ISO15693_UID_MARK)
		return -ENOMEDIUM;
	memcpy(hf->seen, uid, sizeof(uid));

	rfid_serial_lock(reader);
	sighting.time = rfid_serial_rx_time(reader);
	rfid_report_tag(reader, &sighting);
	rfid_serial_unlock(reader);
	return 0;
}

static int hf_poll(struct rfid_reader *reader)
{
	int err = hf_inventory(reader);

	return err == -ENOMEDIUM ? 0 : err;
}

static int hf_confirm(struct rfid_reader *reader, struct rfid_tag_op *op)
{
	struct easyident_hf *hf = reader->priv;
	int err = hf_inventory(reader);

	if (err)
		return err;
	return rfid_uid_is(&op->tag.uid, hf->seen, sizeof(hf->seen)) ? 0 : -ESTALE;
}

/*
 * By the manual, a tag that has been out of the field cannot be read before a new "sel".
 * Auto-read relies on that alone, since its tag may be gone before another inventory.
 */
static int hf_finish(struct rfid_reader *reader, struct rfid_tag_op *op)
{
	u64 start = ktime_get_ns();
	int err;

	if (op->automatic && !(op->quirks & ISO15693_NO_SELECT))
		return 0;
	err = hf_confirm(reader, op);
	if (!err)
		rfid_report_poll(reader, start);
	return err;
}

/* The manual's one example has no UID, and selects the tag of the last inventory. */
static int hf_select_last(struct rfid_reader *reader, struct rfid_tag_op *op)
{
	int err = hf_confirm(reader, op);

	if (err)
		return err;
	return easyident_command(reader, EASYIDENT_TAG, "sel,");
}

static int hf_select(struct rfid_reader *reader, struct rfid_tag_op *op, bool after_failure)
{
	struct easyident_hf *hf = reader->priv;
	bool in_doubt = after_failure && !hf->takes_uid;
	int refusal, err = 0;
	u32 code;

	/* The tag of the last inventory needs no UID. A write names it all the same. */
	if (op->only_reads && !after_failure &&
	    rfid_uid_is(&op->tag.uid, hf->seen, sizeof(hf->seen)))
		return easyident_command(reader, EASYIDENT_TAG, "sel,");
	if (easyident_lacks(reader, EASYIDENT_SEL_UID))
		return hf_select_last(reader, op);

	/* The manual wants an inventory first. The one that found the tag will do. */
	if (after_failure)
		err = hf_confirm(reader, op);
	if (err)
		return err;
	refusal = easyident_command(reader, in_doubt ? 0 : EASYIDENT_TAG, "sel,%8phN",
				    op->tag.uid.bytes);
	hf->takes_uid |= !refusal;
	if (!in_doubt || !easyident_refused(refusal))
		return refusal;

	code = reader->error;
	err = hf_select_last(reader, op);
	if (err)
		return err;
	reader->error = code;
	return easyident_optional(reader, EASYIDENT_SEL_UID, refusal);
}

/* A tag that takes the place of the selected one is not selected, and ignores us. */
static int hf_open(struct rfid_reader *reader, struct rfid_tag_op *op)
{
	struct easyident_hf *hf = reader->priv;
	int err;

	hf->unselected = false;
	if (!(op->quirks & ISO15693_NO_SELECT))
		return hf_select(reader, op, op->failures);

	/* It depends on the reader whether "sel" needs the tag's own command for that. */
	err = hf_select(reader, op, true);
	if (err == -EIO)
		err = hf_select(reader, op, true);
	if (err != -EIO)
		return err;
	hf->unselected = true;
	return hf_confirm(reader, op);
}

static int hf_describe(struct rfid_reader *reader, struct rfid_tag_op *op)
{
	struct easyident_hf *hf = reader->priv;

	if (hf->unselected)
		op->tag.flags |= RFID_TAG_NO_ACCESS;
	return 0;
}

/* A block is printed as a little-endian word. */
static int hf_read(struct rfid_reader *reader, struct rfid_tag_op *op, u32 offset, u8 *buf, u32 len)
{
	int err = easyident_read_word(reader, 0, offset / EASYIDENT_WORD, buf);
	struct easyident_hf *hf = reader->priv;

	/* The reader may print the whole of a wider block, which "wr" could not take. */
	if (err == -EBADMSG && !hf->ei.result && hf->ei.args.len >= 4 * EASYIDENT_WORD)
		return -EOPNOTSUPP;
	if (!err)
		put_unaligned_le32(get_unaligned_be32(buf), buf);
	return err;
}

static int hf_write(struct rfid_reader *reader, struct rfid_tag_op *op, u32 offset, const u8 *buf,
		    u32 len)
{
	u32 block = offset / EASYIDENT_WORD;

	if (block < HF_FIRST_WRITABLE || block > HF_LAST_WRITABLE)
		op->refusal = -EOPNOTSUPP;
	return easyident_command(reader, EASYIDENT_ONCE, "wr,%u,%08x", block,
				 get_unaligned_le32(buf));
}

static int hf_probe(struct rfid_reader *reader)
{
	return easyident_probe(reader, true);
}

/* Does the reader carry out a command with a wrong sum? */
static bool hf_ignores_sums(struct rfid_reader *reader)
{
	return !easyident_command(reader, EASYIDENT_ONCE | EASYIDENT_BAD_SUM, "id");
}

/*
 * The setting cannot be read, and the manual and the reader's help text disagree
 * on which argument turns the check on. So it is tried out.
 */
static int hf_check_sums(struct rfid_reader *reader)
{
	int err;

	if (!hf_ignores_sums(reader))
		return 0;
	dev_info(reader->dev, "cc was off; switching it on\n");
	err = easyident_command(reader, 0, "cc,1");
	if (!err && hf_ignores_sums(reader))
		err = easyident_command(reader, 0, "cc,0");
	return err;
}

static int hf_setup(struct rfid_reader *reader)
{
	struct easyident_text name;
	int err;

	err = easyident_identify(reader);
	if (err)
		return err;
	err = easyident_command(reader, 0, "name");
	name = easyident_args(reader);
	if (err)
		name = (struct easyident_text){ HF_MODEL, strlen(HF_MODEL) };
	rfid_set_text(reader, reader->info.model, name.p, name.len);
	err = easyident_optional(reader, EASYIDENT_QUERY, err);
	if (err)
		return err;
	reader->info.tag_types = BIT(RFID_TAG_ISO15693);
	reader->info.capabilities = reader->version >= HF_SINCE_BEEP ? RFID_CAP_BEEP : 0;

	err = hf_check_sums(reader);
	if (err)
		return err;
	return easyident_restore_rf(reader);
}

static const struct rfid_control hf_controls[] = {
	{ RFID_CONTROL_RF, .set = easyident_set_rf },
	{ RFID_CONTROL_REVERSE_BLOCKS },
	{ EASYIDENT_ARRIVAL_BEEP, .flags = RFID_CTRL_FLAG_WRITE_ONLY | RFID_CTRL_RESTORE,
	  .since = HF_SINCE_BEEP },
	{ }
};

static const struct rfid_tag_ops hf_tag_ops = {
	.open		= hf_open,
	.confirm	= hf_finish,
	.read		= hf_read,
	.write		= hf_write,
	.describe	= hf_describe,
};

static const struct rfid_tag_kind * const hf_kinds[] = { &rfid_iso15693, NULL };

static const struct rfid_serial_driver hf_driver = {
	.core = {
		.name		= "easyident-hf",
		.flags		= RFID_DRIVER_READ_FIRST,
		.block_size	= EASYIDENT_WORD,
		.priv_size	= sizeof(struct easyident_hf),
		.controls	= hf_controls,
		.kinds		= hf_kinds,
		.tag		= &hf_tag_ops,
		.init		= easyident_init,
		.setup		= hf_setup,
		.poll		= hf_poll,
		.raw		= easyident_raw,
		.beep		= easyident_beep,
	},
	.speeds		= easyident_speeds,
	.likely_speeds	= 1,
	.max_timeouts	= 3,
	.receive	= easyident_receive,
	.probe		= hf_probe,
};

RFID_BUILTIN_FAMILY(easyident_hf,
		    { .compatible = "easyident,hf", .data = &hf_driver });
