// SPDX-License-Identifier: GPL-2.0-only
/* The easyident reader for ISO 15693 tags. */
#include "compat.h"
#include "easyident.h"

#define HF_UID_LEN		8
#define HF_SINCE_BEEP		0x0410

/* The blocks that the manual gives for "wr". */
#define HF_FIRST_WRITABLE	1
#define HF_LAST_WRITABLE	31

/* Returns -ENOMEDIUM for no tag. */
static int hf_inventory(struct rfid_reader *reader, u8 *uid)
{
	struct rfid_sighting sighting = { RFID_TAG_ISO15693, uid, HF_UID_LEN };
	int err;

	err = easyident_command(reader, EASYIDENT_TAG, "inv");
	if (err)
		return err == -EIO ? -ENOMEDIUM : err;
	if (easyident_decode_bytes(easyident_args(reader), uid, HF_UID_LEN) ||
	    uid[0] != ISO_UID_MARK)
		return -ENOMEDIUM;

	mutex_lock(&reader->port->lock);
	rfid_tag_seen(reader, &sighting);
	mutex_unlock(&reader->port->lock);
	return 0;
}

static int hf_poll(struct rfid_reader *reader)
{
	u8 uid[HF_UID_LEN];
	int err = hf_inventory(reader, uid);

	return err == -ENOMEDIUM ? 0 : err;
}

static int hf_confirm(struct rfid_reader *reader, struct rfid_job *job)
{
	u8 uid[HF_UID_LEN];

	return hf_inventory(reader, uid) ?:
	       rfid_uid_is(&job->tag.uid, uid, sizeof(uid)) ? 0 : -ESTALE;
}

/* A tag that takes the place of the selected one is not selected, and ignores us. */
static int hf_open(struct rfid_reader *reader, struct rfid_job *job)
{
	int err = 0;

	/* The manual wants an inventory first. The one that found the tag will do. */
	if (job->failures || (job->quirks & RFID_CHIP_NO_SELECT))
		err = hf_confirm(reader, job);
	if (!err)
		err = easyident_command(reader, EASYIDENT_TAG, "sel,%8phN", job->tag.uid.bytes);
	return err == -EIO && (job->quirks & RFID_CHIP_NO_SELECT) ? -EOPNOTSUPP : err;
}

/* A block is printed as a little-endian word. */
static int hf_read(struct rfid_reader *reader, struct rfid_job *job, u32 offset, u8 *buf, u32 len)
{
	int err = easyident_read_word(reader, 0, offset / EASYIDENT_WORD, buf);

	if (!err)
		put_unaligned_le32(get_unaligned_be32(buf), buf);
	return err;
}

static int hf_write(struct rfid_reader *reader, struct rfid_job *job, u32 offset, const u8 *buf,
		    u32 len)
{
	u32 block = offset / EASYIDENT_WORD;

	if (block < HF_FIRST_WRITABLE || block > HF_LAST_WRITABLE)
		job->refusal = -EOPNOTSUPP;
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

	err = easyident_identify(reader, NULL) ?: easyident_command(reader, 0, "name");
	if (err)
		return err;
	name = easyident_args(reader);
	rfid_set_text(reader, reader->info.model, name.p, name.len);
	reader->info.tag_types = BIT(RFID_TAG_ISO15693);
	reader->info.capabilities = reader->version >= HF_SINCE_BEEP ? RFID_CAP_BEEP : 0;

	return hf_check_sums(reader) ?: easyident_set_rf(reader, NULL);
}

static const struct rfid_control hf_controls[] = {
	{ RFID_CTRL_RF, .initial = 1, .set = easyident_set_rf },
	{ RFID_CTRL_REVERSE_BLOCKS },
	{ RFID_CTRL_ARRIVAL_BEEP, RFID_CTRL_FLAG_WRITE_ONLY | RFID_CTRL_RESTORE, HF_SINCE_BEEP,
	  .set = easyident_set_signal },
	{ }
};

static const struct rfid_tag_ops hf_tag_ops = {
	.open		= hf_open,
	.confirm	= hf_confirm,
	.read		= hf_read,
	.write		= hf_write,
};

const struct rfid_driver rfid_easyident_hf = {
	.name		= "easyident-hf",
	.speeds		= easyident_speeds,
	.likely_speeds	= 1,
	.block_size	= EASYIDENT_WORD,
	.patience	= 3,
	.priv_size	= sizeof(struct easyident),
	.controls	= hf_controls,
	.tag		= &hf_tag_ops,
	.receive	= easyident_receive,
	.init		= easyident_init,
	.probe		= hf_probe,
	.setup		= hf_setup,
	.poll		= hf_poll,
	.raw		= easyident_raw,
	.beep		= easyident_beep,
};
