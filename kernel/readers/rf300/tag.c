// SPDX-License-Identifier: GPL-2.0-only
/*
 * Tags through an RF300. Every transfer is one chain:
 *
 *   [MDS-STATUS]  READ, WRITE, INIT ...  MDS-STATUS
 *
 * The first is there if the chain writes, and nothing follows it until its UID is
 * the right one. The last proves that all before it worked on that tag, since an
 * error fails the rest of a chain. Acknowledgments of writes could not prove it:
 * they are all alike, and the link may deliver one twice.
 *
 * A reader that runs no chain before its end gets the same telegrams one by one.
 */
#include "rf300.h"

/* Generous air times, after which a reply counts as lost. */
#define RF300_READ_MS		1500
#define RF300_WRITE_MS		3000
#define RF300_INIT_BYTES_PER_MS	2

/* The reader tells the block size, and blocks are kept on the stack. */
static_assert(RF300_MAX_ISO_BLOCK <= RFID_MAX_BLOCK);

/* A telegram of the chain that has not been answered yet. */
struct step {
	struct rfid_span *span;
	u32 at;
	u32 len;
	u8 command;
	u8 payload[3];
};

/**
 * struct chain - a transfer under way
 * @op: the call
 * @spans: what to do
 * @count: how many
 * @unchained: each telegram stands alone, as those for OTP addresses must
 * @next: the span that is sent next
 * @at: how much of it has been sent
 * @sent: telegrams so far
 * @answered: how many of them have had a reply that was no error
 * @replies: &rf300.tag_replies at the start
 * @closed: the last telegram has been sent
 * @steps: those in flight, by their number
 */
struct chain {
	struct rfid_tag_op *op;
	struct rfid_span *spans;
	unsigned int count;
	bool unchained;
	unsigned int next;
	u32 at;
	u32 sent;
	u32 answered;
	u32 replies;
	bool closed;
	struct step steps[RF300_WINDOW];
};

static bool chain_writes(const struct chain *chain)
{
	unsigned int i;

	for (i = 0; i < chain->count; i++)
		if (chain->spans[i].op != RFID_SEGMENT_READ)
			return true;
	return false;
}

static void build_data(struct rf300 *rf, struct chain *chain, struct step *step,
		       struct rf300_telegram *t)
{
	struct rfid_span *span = &chain->spans[chain->next];
	u16 init_size = rf->tag.init_size;

	step->span = span;
	step->at = chain->at;
	step->len = min_t(u32, span->length - chain->at, RF300_MAX_DATA);

	/* INIT on an ISO tag may pass over its OTP area, and what size it wants is unclear. */
	if (span->op == RFID_SEGMENT_FILL && init_size && !span->offset && !chain->at &&
	    span->length == rf->tag.size) {
		const u8 payload[] = { span->data[0], 0, init_size >> 8, init_size };

		step->len = span->length;
		rf300_build(t, RF300_INIT, payload, sizeof(payload));
	} else if (span->op == RFID_SEGMENT_READ) {
		rf300_build_access(t, RF300_READ, span->offset + step->at, step->len);
	} else {
		rfid_span_copy(span, step->at,
			       rf300_build_access(t, RF300_WRITE, span->offset + step->at,
						  step->len), step->len);
	}
	chain->at += step->len;
}

static int send_step(struct rf300 *rf, struct chain *chain, bool gate)
{
	struct step *step = &chain->steps[chain->sent % RF300_WINDOW];
	const u8 status[] = { rf300_status_mode(rf), 0, 0 };
	struct rf300_telegram t;
	int err;

	while (chain->next < chain->count && chain->at == chain->spans[chain->next].length)
		if (++chain->next < chain->count)
			chain->at = chain->spans[chain->next].done;

	step->span = NULL;
	chain->closed = !gate && chain->next == chain->count;
	if (gate || chain->closed)
		rf300_build(&t, RF300_MDS_STATUS, status, sizeof(status));
	else
		build_data(rf, chain, step, &t);
	step->command = t.command;
	memcpy(step->payload, t.payload, sizeof(step->payload));
	if (!chain->closed && !chain->unchained)
		t.command |= RF300_CHAINED;

	err = rf300_send(rf, &t);
	if (err)
		return err;
	chain->sent++;
	/* Within a chain, a telegram that arrives twice is done twice, and no harm. */
	rf->dirty |= rf->link.repeated && !(t.command & RF300_CHAINED);
	return 0;
}

static unsigned int step_ms(const struct step *step)
{
	if (step->command == RF300_INIT)
		return RF300_WRITE_MS + step->len / RF300_INIT_BYTES_PER_MS;
	return step->command == RF300_WRITE ? RF300_WRITE_MS : RF300_READ_MS;
}

static int take_reply(struct rf300 *rf, struct chain *chain)
{
	const struct step *step = &chain->steps[chain->answered % RF300_WINDOW];
	u64 deadline = rfid_serial_deadline(rf->reader, RF300_MAX_TELEGRAM, step_ms(step));
	bool is_open = !chain->closed && !chain->unchained;
	struct rf300_telegram t;
	int err;

	/* A reply that does not fit has come twice. */
	do {
		err = rf300_next(rf, &t, deadline);
		/* The manual says only that a reader can start on a chain before its end. */
		if (err == -EBADMSG && rf->supervised && is_open && !rf->streams) {
			dev_info(rf->reader->dev, "open chains stall; using single telegrams\n");
			rf->single = true;
		}
		if (!err)
			err = rf300_refused(rf, t.status);
		if (err)
			return err;
		if (rf300_answers(&t, step->command, step->payload))
			break;
		if (ktime_get_ns() > deadline)
			return -EBADMSG;
	} while (true);

	chain->answered++;
	rf->streams |= is_open;
	if (step->span) {
		if (step->command == RF300_READ)
			memcpy(step->span->data + step->at, t.payload + 3, step->len);
		step->span->done = step->at + step->len;
		return 0;
	}

	/* After a change in the field this is no longer a sighting, but still the proof. */
	err = rf->disturbed ? rf300_decode_tag(&t, &rf->tag) : rf300_identified(rf, &t, NULL);
	if (!err && !rfid_uid_is(&chain->op->tag.uid, rf->tag.uid, RF300_UID_LEN))
		err = -ESTALE;
	return err;
}

static int check_tag(struct rfid_reader *reader, void *arg)
{
	struct rf300 *rf = reader->priv;
	struct rfid_tag_op *op = arg;
	int err;

	err = rf300_await_tag(rf);
	if (!err && !rf->identified)
		err = rf300_identify(rf);
	if (err)
		return err;
	return rfid_uid_is(&op->tag.uid, rf->tag.uid, RF300_UID_LEN) ? 0 : -ESTALE;
}

/* Is this the chain of auto-read, which REPEAT may run for the next tag? */
static bool is_repeatable(const struct rf300 *rf, const struct chain *chain)
{
	const u32 *values = rf->reader->values;
	const struct rfid_span *span = chain->spans;

	if (!chain->op->automatic || chain->unchained || rf->no_repeat)
		return false;
	/* A probe for the size is part of auto-read too. */
	return span->offset < RF300_EEPROM && span->offset == values[RFID_CTRL_AUTO_READ_OFFSET] &&
	       span->length == values[RFID_CTRL_AUTO_READ_LENGTH];
}

static int run_chain(struct rfid_reader *reader, void *arg)
{
	struct rf300 *rf = reader->priv;
	struct chain *chain = arg;
	unsigned int window = chain->unchained ? 1 : rf->window;
	int err;

	err = check_tag(reader, chain->op);
	chain->replies = rf->tag_replies;
	if (err)
		return err;

	rf->queued = 0;
	rf->guarded = true;
	if (chain_writes(chain)) {
		window = min(window, RF300_WRITE_WINDOW);
		err = send_step(rf, chain, true);
		if (!err)
			err = take_reply(rf, chain);
	}

	while (!err && (!chain->closed || chain->answered < chain->sent)) {
		if (rf->queued || chain->closed || chain->sent - chain->answered >= window) {
			/* With nothing in flight, what is queued has come twice. */
			if (chain->answered < chain->sent)
				err = take_reply(rf, chain);
			else
				rf->queued = 0;
		} else {
			err = rfid_interrupted(reader);
			if (!err)
				err = send_step(rf, chain, false);
		}
	}
	/* The replies that came before the tag left still count. */
	while (err == -ENOMEDIUM && rf->queued && chain->answered < chain->sent)
		if (take_reply(rf, chain))
			break;

	rf->guarded = false;
	rf->disturbed = false;
	rf->dirty |= !!err;
	rf->repeatable = !err && is_repeatable(rf, chain);
	return err;
}

/* More replies than telegrams means that some acknowledgment has been counted twice. */
static void discount_surplus(struct rf300 *rf, struct chain *chain)
{
	s32 surplus = READ_ONCE(rf->tag_replies) - chain->replies - chain->sent;
	struct rfid_span *span = chain->spans + chain->count;

	while (surplus > 0 && span-- > chain->spans)
		for (; surplus > 0 && span->done && span->op != RFID_SEGMENT_READ; surplus--)
			span->done = rounddown(span->done - 1, RF300_MAX_DATA);
}

static int rf300_chain(struct rfid_reader *reader, struct rfid_tag_op *op, struct rfid_span *spans,
		       unsigned int count)
{
	struct rf300 *rf = reader->priv;
	struct chain chain = {
		.op = op,
		.spans = spans,
		.count = count,
		.unchained = rf->single || spans->offset >= RF300_OTP,
		.at = spans->done,
	};
	int err = rf300_request(reader, run_chain, &chain, RFID_REQUEST_ONCE);

	if (err && chain.sent)
		discount_surplus(rf, &chain);
	/* Without a departure before it, nothing tells which replies were the other tag's. */
	if (err == -ESTALE && chain.sent)
		while (count--)
			spans[count].done = 0;
	return err;
}

/* The EEPROM and what lies above it take whole blocks, which the core sees to. */
static bool rf300_can_chain(struct rfid_reader *reader, const struct rfid_tag_op *op,
			    const struct rfid_span *span)
{
	if (span->offset + span->length <= RF300_EEPROM)
		return true;
	return span->offset + span->length <= RF300_EEPROM + RF300_EEPROM_SIZE &&
	       (span->op == RFID_SEGMENT_READ ||
		IS_ALIGNED(span->offset | span->length, RF300_OTP_BLOCK));
}

static int rf300_read(struct rfid_reader *reader, struct rfid_tag_op *op, u32 offset, u8 *buf,
		      u32 len)
{
	struct rfid_span span = {
		.op = RFID_SEGMENT_READ, .offset = offset, .length = len, .data = buf,
	};

	return rf300_chain(reader, op, &span, 1);
}

static int rf300_write(struct rfid_reader *reader, struct rfid_tag_op *op, u32 offset,
		       const u8 *buf, u32 len)
{
	struct rfid_span span = {
		.op = RFID_SEGMENT_WRITE, .offset = offset, .length = len, .data = (u8 *)buf,
	};

	return rf300_chain(reader, op, &span, 1);
}

static int rf300_open(struct rfid_reader *reader, struct rfid_tag_op *op)
{
	return rf300_request(reader, check_tag, op, 0);
}

/* A chain ends with its own proof. */
static int rf300_confirm(struct rfid_reader *reader, struct rfid_tag_op *op)
{
	return 0;
}

static int fetch_tag(struct rfid_reader *reader, struct rfid_tag_op *op, struct rf300_tag *tag)
{
	struct rf300 *rf = reader->priv;

	rfid_serial_lock(reader);
	*tag = rf->tag;
	rfid_serial_unlock(reader);
	return rfid_uid_is(&op->tag.uid, tag->uid, RF300_UID_LEN) ? 0 : -ESTALE;
}

static int rf300_describe(struct rfid_reader *reader, struct rfid_tag_op *op)
{
	struct rf300_tag tag;
	int err = fetch_tag(reader, op, &tag);

	if (err)
		return err;
	op->tag.size = tag.size;
	op->tag.block_size = tag.block_size;
	op->tag.ic_reference = tag.ic_reference;
	op->tag.flags = tag.flags;
	return 0;
}

/* Where @offset lies in the area that can be locked, or a negative number. */
static int otp_offset(const struct rfid_tag *tag, u32 offset)
{
	if (offset >= RF300_OTP)
		offset -= RF300_OTP;
	else if (tag->type == RFID_TAG_RF300)
		offset -= RF300_EEPROM;
	else if (rf300_iso_has_otp(tag))
		offset -= tag->size - RF300_ISO_OTP_SIZE;
	else
		return -1;
	return offset < RF300_EEPROM_SIZE ? offset : -1;
}

/* A block is locked by writing it through its OTP address. */
static int rf300_lock(struct rfid_reader *reader, struct rfid_tag_op *op, u32 offset, u32 len)
{
	int at = otp_offset(&op->tag, offset);
	u8 block[RFID_MAX_BLOCK];
	int err;

	if (at < 0)
		return -EOPNOTSUPP;
	err = rf300_read(reader, op, offset, block, len);
	if (err)
		return err;
	return rf300_write(reader, op, RF300_OTP + at, block, len);
}

static int refresh_tag(struct rfid_reader *reader, void *unused)
{
	return rf300_identify(reader->priv);
}

static int rf300_get_locks(struct rfid_reader *reader, struct rfid_tag_op *op, u32 offset,
			   unsigned int count, u8 *states)
{
	bool native = op->tag.type == RFID_TAG_RF300;
	u32 block_size = native ? RF300_OTP_BLOCK : op->tag.block_size;
	int at = otp_offset(&op->tag, offset);
	struct rf300_tag tag;
	unsigned int i;
	int err;

	/* FRAM has no locks. Of an ISO tag, the reader tells those of the OTP area only. */
	if (at < 0) {
		count = native ? count : 1;
		memset(states, native ? RFID_LOCK_OPEN : RFID_LOCK_UNKNOWN, count);
		return count;
	}

	err = rf300_request(reader, refresh_tag, NULL, RFID_REQUEST_ONCE);
	if (!err)
		err = fetch_tag(reader, op, &tag);
	if (err)
		return err;
	tag.locks >>= at / block_size;
	for (i = 0; i < count; i++, tag.locks >>= 1)
		states[i] = tag.locks & 1 ? RFID_LOCK_LOCKED : RFID_LOCK_OPEN;
	return count;
}

const struct rfid_tag_ops rf300_tag_ops = {
	.open		= rf300_open,
	.confirm	= rf300_confirm,
	.read		= rf300_read,
	.write		= rf300_write,
	.describe	= rf300_describe,
	.can_chain	= rf300_can_chain,
	.chain		= rf300_chain,
	.lock		= rf300_lock,
	.get_locks	= rf300_get_locks,
};
