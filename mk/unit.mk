# SPDX-License-Identifier: GPL-2.0-or-later
#
# Unit tests and fuzzers: the pure parts of the module and of the tools, on the host.

HOST_CC ?= gcc
FUZZ_CC ?= clang
FUZZ_RUNS ?= 30000
FUZZ_SECONDS ?= 10
FUZZ_SEED ?= 1

# Framing is what includes, by way of its own header, nothing of the module but rfid_frame.h.
FRAMING := $(patsubst %.h,%.c,$(shell grep -rl --include='*.h' '<linux/rfid_frame.h>' kernel/readers))
PURE_SOURCES := $(FRAMING) kernel/core/presence.c $(wildcard userspace/formats/*.c)
PURE_CFLAGS = $(BASE_CFLAGS) -Itests/unit/shim -Ikernel -Ikernel/include -g -O1 -fno-omit-frame-pointer
SANITIZE := -fsanitize=address,undefined -fno-sanitize-recover=all

UNIT_TESTS := $(patsubst tests/%.c,$(O)/%,$(wildcard tests/unit/*.c))
FUZZERS := $(patsubst tests/%.c,$(O)/%,$(wildcard tests/fuzz/*.c))

# KUnit's interface hands a macro an array, of which it needs the address and the size.
$(O)/lint/tests/unit/shim/kunit/test.h.ok: IGNORE := MACRO_ARG_REUSE PREFER_DEFINED_ATTRIBUTE_MACRO

.PHONY: unit unit-programs fuzz

# The module's code is also counted, for "make coverage". Old counts do not fit a new object.
$(O)/obj/unit/kernel/%.o: PART_CFLAGS = --coverage
$(O)/obj/unit/%.o: %.c | $(LINUX)
	$(call show,CC) rm -f $(@:.o=.gcda); $(HOST_CC) $(PURE_CFLAGS) $(HARNESS_CFLAGS) \
		$(SANITIZE) $(PART_CFLAGS) -c -o $@ $<

# The tests of framing and presence are KUnit suites. They have no main(), and so get the shim's.
$(O)/obj/unit/pure.a: $(patsubst %.c,$(O)/obj/unit/%.o,$(PURE_SOURCES) tests/unit/shim/kunit.c)

$(O)/unit/%: $(O)/obj/unit/tests/unit/%.o $(O)/obj/unit/pure.a
	$(call show,LD) $(HOST_CC) $(SANITIZE) --coverage -o $@ $^ $(JSON_LIBS) -lm

unit-programs: $(UNIT_TESTS)

unit: ## the unit tests alone; T=PATTERN picks tests
	@scripts/need $(BUILD_PACKAGES) python3
	+@$(SUBMAKE) unit-programs
	@$(call run_tests,unit)

$(O)/obj/fuzz/%.o: %.c
	$(call show,CC) $(FUZZ_CC) $(PURE_CFLAGS) $(SANITIZE) -fsanitize=fuzzer-no-link -c -o $@ $<

$(O)/obj/fuzz/pure.a: $(PURE_SOURCES:%.c=$(O)/obj/fuzz/%.o)

$(O)/fuzz/%: $(O)/obj/fuzz/tests/fuzz/%.o $(O)/obj/fuzz/pure.a
	$(call show,LD) $(FUZZ_CC) $(SANITIZE) -fsanitize=fuzzer -o $@ $^ $(JSON_LIBS) -lm

# Each run starts from the seeds alone, so that it can be repeated.
fuzz-%: $(O)/fuzz/% FORCE
	@rm -rf $<.corpus && mkdir $<.corpus
	@$< -seed=$(FUZZ_SEED) -runs=$(FUZZ_RUNS) -max_total_time=$(FUZZ_SECONDS) -timeout=20 \
		-artifact_prefix=$<. $<.corpus $(wildcard tests/fuzz/seeds/$*) >$<.log 2>&1 || \
		{ tail -n 60 $<.log; exit 1; }
	@echo "fuzz $*: $$(grep '^Done' $<.log)"

fuzz: ## every fuzzer, briefly; fuzz-NAME runs one
	@scripts/need $(BUILD_PACKAGES) clang libclang-rt-dev
	+@$(SUBMAKE) $(FUZZERS:$(O)/fuzz/%=fuzz-%)
