// SPDX-License-Identifier: GPL-2.0-or-later
/* What an easyident LF reader stores. Its commands and "set" share the parsers. */
#include "lf.h"

#define ALL_TYPES	(BIT(LF_TYPES) - 1)
#define FIRST_WORDSEL	3
#define LAST_WORDSEL	31

/* The line's grammar and that of "set" agree: a list of arguments. */
struct list {
	int count;
	char **items;
};

unsigned int lf_firmware_types(void)
{
	static const struct {
		unsigned int since;
		unsigned int types;
	} history[] = {
		{ 0x0321, ALL_TYPES },
		{ 0x0319, ALL_TYPES & ~BIT(LF_HITAG2) },
		{ 0x0311, BIT(LF_HITAG1) | BIT(LF_HITAGS) },
		{ 0x0307, BIT(LF_HITAGS) },
		{ 0, BIT(LF_4100) | BIT(LF_4150) },
	};
	size_t era = 0;

	while (easy.firmware < history[era].since)
		era++;
	return history[era].types;
}

/* As in the examples of reports, the list of defaults, the table of "get", and "signatures". */
const char *lf_type_name(enum lf_type type, enum lf_spelling spelling)
{
	static const char * const names[][LF_TYPES] = {
		[SPELL_USUAL] = { "4100", "4150", "hitag1", "hitag2", "hitagS" },
		[SPELL_HYPHEN] = { "4100", "4150", "hitag-1", "hitag-2", "hitag-s" },
		[SPELL_CAPITAL] = { "4100", "4150", "Hitag1", "Hitag2", "HitagS" },
		[SPELL_MODULE] = { "EM4100", "EM4050", "hitag1", "hitag2", "hitagS" },
	};

	return names[spelling][type];
}

void lf_factory_settings(void)
{
	lf.stored = (struct lf_stored){
		.poll = ALL_TYPES, .header = true, .lrc = true, .dtrigger = TRIGGER_ACTIVE,
	};
}

static bool is_word(struct list list, const char *word)
{
	return list.count == 1 && !strcmp(list.items[0], word);
}

static bool read_types(struct list list, void *value)
{
	unsigned int types = 0;

	for (int i = 0; i < list.count; i++) {
		int type = menu_find(LF_TYPE_NAMES, list.items[i]);

		if (type < 0)
			return false;
		types |= BIT(type);
	}
	*(unsigned int *)value = types;
	return true;
}

static bool read_words(struct list list, void *value)
{
	uint64_t words = 0;
	unsigned int word;

	for (int i = 0; i < list.count && !is_word(list, "off"); i++) {
		if (!easy_number(list.items[i], LF_MAX_WORDS - 1, &word))
			return false;
		words |= BIT(word);
	}
	*(uint64_t *)value = words;
	return true;
}

static bool read_affix(struct list list, void *value)
{
	struct lf_affix affix = {};

	for (int i = 0; i < list.count && !is_word(list, "off"); i++)
		if (i == LF_MAX_AFFIX || !easy_hex(list.items[i], &affix.data[affix.len++], 1))
			return false;
	*(struct lf_affix *)value = affix;
	return true;
}

static bool read_wordsel(struct list list, void *value)
{
	unsigned int word = 0;

	if (!is_word(list, "off") &&
	    (list.count != 1 || !easy_number(list.items[0], LAST_WORDSEL, &word) ||
	     word < FIRST_WORDSEL))
		return false;
	*(unsigned int *)value = word;
	return true;
}

static void show_types(unsigned int types, enum lf_spelling spelling, const char *separator,
		       FILE *out)
{
	for (int type = 0; type < LF_TYPES; type++) {
		if (!(types & BIT(type)))
			continue;
		if (spelling == SPELL_USUAL)
			menu_print(out, LF_TYPE_NAMES, type);
		else
			fputs(lf_type_name(type, spelling), out);
		if (types >> type > 1)
			fputs(separator, out);
	}
	if (!types)
		fputs("none", out);
}

static void print_types(const void *value, FILE *out)
{
	show_types(*(const unsigned int *)value, SPELL_USUAL, ",", out);
}

static void print_words(const void *value, FILE *out)
{
	uint64_t words = *(const uint64_t *)value;

	for (int word = 0; word < LF_MAX_WORDS; word++)
		if (words & BIT(word))
			fprintf(out, words >> word > 1 ? "%d," : "%d", word);
	if (!words)
		fputs("off", out);
}

static void print_affix(const void *value, FILE *out)
{
	const struct lf_affix *affix = value;

	for (size_t i = 0; i < affix->len; i++)
		fprintf(out, i ? ",%02x" : "%02x", affix->data[i]);
	if (!affix->len)
		fputs("off", out);
}

static void print_or_off(const void *value, FILE *out)
{
	unsigned int number = *(const unsigned int *)value;

	if (number)
		fprintf(out, "%u", number);
	else
		fputs("off", out);
}

static int parse_list(bool (*read)(struct list list, void *value), void *value, char *text,
		      const char *example, struct errmsg *err)
{
	char *items[EASY_MAX_ARGS];
	struct list list = { 0, items };

	while (text && list.count < EASY_MAX_ARGS)
		items[list.count++] = strsep(&text, ",");
	if (text || !read(list, value))
		return errmsg_set(err, -EINVAL, "give a value such as %s", example);
	return 0;
}

static int parse_types(void *value, char *text, struct errmsg *err)
{
	int all = menu_find("none|all", text);

	if (all < 0)
		return parse_list(read_types, value, text, "4100,4150,hitag1,hitag2,hitags", err);
	*(unsigned int *)value = all ? ALL_TYPES : 0;
	return 0;
}

static int parse_words(void *value, char *text, struct errmsg *err)
{
	return parse_list(read_words, value, text, "0,4,5 or off", err);
}

static int parse_affix(void *value, char *text, struct errmsg *err)
{
	return parse_list(read_affix, value, text, "2d,3e (up to 8 bytes) or off", err);
}

static int parse_wordsel(void *value, char *text, struct errmsg *err)
{
	return parse_list(read_wordsel, value, text, "7 (from 3 to 31) or off", err);
}

#define TYPES	.parse = parse_types, .print = print_types
#define WORDS	.parse = parse_words, .print = print_words
#define AFFIX	.parse = parse_affix, .print = print_affix

const struct setting lf_settings[] = {
	{ "poll", AT(lf.stored.poll), TYPES, .changed = lf_polling_wake },
	{ "header", AT(lf.stored.header), SWITCH },
	{ "lrc", AT(lf.stored.lrc), SWITCH },
	{ "prefix", AT(lf.stored.prefix), AFFIX },
	{ "postfix", AT(lf.stored.postfix), AFFIX },
	{ "wordsel", AT(lf.stored.wordsel), .parse = parse_wordsel, .print = print_or_off },
	{ "dtrigger", AT(lf.stored.dtrigger), .max = 23 },
	{ "dformat", AT(lf.stored.dformat), .max = DFORMAT_REVERSED },
	{ "pollm-4150", AT(lf.stored.pollm[LF_4150]), WORDS },
	{ "pollm-hitag1", AT(lf.stored.pollm[LF_HITAG1]), WORDS },
	{ "pollm-hitag2", AT(lf.stored.pollm[LF_HITAG2]), WORDS },
	{ "pollm-hitags", AT(lf.stored.pollm[LF_HITAGS]), WORDS },
	{ "dtrigger-types", AT(lf.dtrigger_types), "hitag1,hitags", TYPES,
	  .readings = "hitag1,hitags|all|none" },
	{}
};

static int take(bool (*read)(struct list list, void *value), struct easy_call *call, void *value)
{
	return read((struct list){ call->argc, call->argv }, value) ? EASY_ACK : EASY_BAD_REQUEST;
}

int lf_do_header(struct easy_call *call)
{
	return easy_switch(call, &lf.stored.header);
}

int lf_do_lrc(struct easy_call *call)
{
	return easy_switch(call, &lf.stored.lrc);
}

int lf_do_prefix(struct easy_call *call)
{
	return take(read_affix, call, &lf.stored.prefix);
}

int lf_do_postfix(struct easy_call *call)
{
	return take(read_affix, call, &lf.stored.postfix);
}

int lf_do_wordsel(struct easy_call *call)
{
	return take(read_wordsel, call, &lf.stored.wordsel);
}

int lf_do_poll(struct easy_call *call)
{
	unsigned int types;

	if (take(read_types, call, &types) || types & ~lf_firmware_types())
		return EASY_BAD_REQUEST;
	lf.stored.poll = types;
	return EASY_ACK;
}

int lf_do_pollm(struct easy_call *call)
{
	int type = menu_find(LF_TYPE_NAMES, call->argv[0]);

	if (lf.pollm_refused)
		return LF_ERROR_VALUE;
	if (type <= LF_4100 || !(lf_firmware_types() & BIT(type)) ||
	    (type == LF_HITAG1 && easy.firmware < 0x0315))
		return EASY_BAD_REQUEST;
	call->argc--;
	call->argv++;
	if (take(read_words, call, &lf.stored.pollm[type]))
		return EASY_BAD_REQUEST;
	for (unsigned int word = 0; word < LF_MAX_WORDS; word++)
		if (lf.stored.pollm[type] & BIT(word))
			lf_addresses_secret(type, word);
	return EASY_ACK;
}

int lf_do_dtrigger(struct easy_call *call)
{
	unsigned int bits, events = TRIGGER_MAKE | TRIGGER_ACTIVE | TRIGGER_BREAK;

	if (!easy_number(call->argv[0], UINT8_MAX, &bits) || bits & ~(events | TRIGGER_SHORT) ||
	    bits == TRIGGER_SHORT)
		return EASY_BAD_REQUEST;
	lf.stored.dtrigger = bits;
	return EASY_ACK;
}

int lf_do_dformat(struct easy_call *call)
{
	int index = menu_find("0|4", call->argv[0]);

	if (index < 0)
		return EASY_BAD_REQUEST;
	lf.stored.dformat = index * DFORMAT_REVERSED;
	return EASY_ACK;
}

/* The rows of "mode", in its order. */
static const struct row {
	const char *label;
	const char *setting;
	unsigned int since;
	bool has_get;
} rows[] = {
	{ "sel", "sel", 0, true },
	{ "poll", "poll", 0, true },
	{ "cc", "cc", 0, true },
	{ "wordsel", "wordsel", 0x010c, true },
	{ "login", "login", 0, true },
	{ "header", "header", 0, true },
	{ "prefix", "prefix", 0x0322, false },
	{ "lrc", "lrc", 0x0318, true },
	{ "postfix", "postfix", 0x0322, false },
	{ "baudrate", "stored-baud", 0, true },
	{ "signal", "signal", 0, true },
	{ "dtrigger", "dtrigger", 0x0307, true },
	{ "dformat", "dformat", 0x0309, true },
	{ "rf", "rf", 0, false },
	{ "pollm 4150", "pollm-4150", 0x0318, false },
	{ "pollm hitag1", "pollm-hitag1", 0x0315, false },
	{ "pollm hitag2", "pollm-hitag2", 0x0321, false },
	{ "pollm hitags", "pollm-hitags", 0x0314, false },
	{}
};

static void show_row(const struct row *row, bool in_mode, FILE *out)
{
	bool padded = in_mode || lf.get_padded;
	const char *name = row->label;

	if (padded && menu_find("baudrate|dtrigger", name) >= 0)
		fputc(' ', out);
	if (!strcmp(name, "poll"))
		show_types(lf.stored.poll & lf_firmware_types(), lf.list_names, padded ? ", " : ",",
			   out);
	else if (!strcmp(name, "sel"))
		show_types(BIT(lf.sel), lf.list_names, "", out);
	else if (!strcmp(name, "login"))
		fputs(lf.login ? "yes" : "no", out);
	else if (!strcmp(name, "signal") && easy.signal)
		fprintf(out, "%u %s", easy.signal, easy.signal > 3 ? "mS" : "beeps");
	else if (!strcmp(name, "signal") || (in_mode && !strcmp(name, "dformat")))
		print_or_off(!strcmp(name, "signal") ? &easy.signal : &lf.stored.dformat, out);
	else if (in_mode && !strcmp(name, "wordsel") && !lf.stored.wordsel)
		fputs("off(Serialnumber)", out);
	else
		setting_get(easy.reader, row->setting, out, NULL);
}

static void add_row(const struct row *row, bool in_mode, struct frame *frame)
{
	char text[256] = "";
	FILE *out = fmemopen(text, sizeof(text) - 1, "w");

	if (!out)
		return;
	show_row(row, in_mode, out);
	fclose(out);
	frame_printf(frame, "%s", text);
}

int lf_do_get(struct easy_call *call)
{
	for (const struct row *row = rows; row->label; row++) {
		if (row->has_get && easy.firmware >= row->since &&
		    !strcmp(row->label, call->argv[0])) {
			add_row(row, false, &call->fields);
			return EASY_ACK;
		}
	}
	return EASY_BAD_REQUEST;
}

int lf_do_mode(struct easy_call *call)
{
	for (const struct row *row = rows; row->label; row++) {
		if (easy.firmware < row->since)
			continue;
		frame_printf(&call->text, "%-13s:", row->label);
		add_row(row, true, &call->text);
		frame_printf(&call->text, "\r\n");
	}
	return EASY_ACK;
}
