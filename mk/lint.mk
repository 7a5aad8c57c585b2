# SPDX-License-Identifier: GPL-2.0-or-later
#
# Static checks. Each lint-NAME also runs alone, once "make lint" has installed the tools.

LINT_PACKAGES := $(BUILD_PACKAGES) g++ perl sparse shellcheck flake8 mypy dt-schema \
	device-tree-compiler
LINTS := $(addprefix lint-,checkpatch module kernel-doc shell python devicetree uapi)

SOURCE_DIRS := kernel uapi userspace tests docs
C_FILES ?= $(shell find $(wildcard $(SOURCE_DIRS)) -name '*.[ch]')
SHELL_FILES = $(shell grep -rlIE '^\#(!/bin/(ba)?sh| shellcheck shell)' \
	scripts .ci tests dist debian userspace) $(wildcard userspace/*/*.bash)
TYPED_PYTHON = $(shell find tests -name '*.py' ! -name 'test_*' ! -name 'after_*') scripts/check-structure

.PHONY: lint $(LINTS)

lint: ## checkpatch, sparse, W=1, structure, kernel-doc, shellcheck, flake8, mypy, dt-schema, uAPI
	@scripts/need $(LINT_PACKAGES)
	+@$(SUBMAKE) -k -Otarget $(LINTS)

# User space lacks the kernel's macros and string functions, and libc has mixed-case names.
$(O)/lint/userspace/% $(O)/lint/tests/%: IGNORE := PREFER_KERNEL_TYPES BIT_MACRO ARRAY_SIZE \
	PREFER_DEFINED_ATTRIBUTE_MACRO PREFER_FALLTHROUGH STRCPY STRNCPY SSCANF_TO_KSTRTO \
	VOLATILE CAMELCASE
$(O)/lint/uapi/%: IGNORE := BIT_MACRO
# Macros that are loops or tables use an argument twice, or not at all.
$(patsubst %,$(O)/lint/kernel/%.ok,core/presence.h serial/protocols.c \
	serial/protocols.h tags/iso15693.c tags/lf.c): IGNORE := MACRO_ARG_REUSE MACRO_ARG_UNUSED
# The one place that tells kernels apart
$(O)/lint/kernel/compat.h.ok: IGNORE := LINUX_VERSION_CODE CONSTANT_COMPARISON

# checkpatch is slow, so a file is checked again only when it has changed.
$(O)/lint/%.ok: % | $(LINUX)
	@$(LINUX)/scripts/checkpatch.pl --no-tree --strict --quiet --terse --no-summary \
		--show-types $(addprefix --ignore=,$(IGNORE)) --file $<
	@mkdir -p $(@D) && touch $@

lint-checkpatch: $(patsubst %,$(O)/lint/%.ok,$(C_FILES))

lint-module: $(O)/cache/kernel-6.1
	@rm -rf $(O)/lint/module
	@scripts/build-module 6.1 $< $(O)/lint/module W=1 C=1 CF=-Wsparse-error
	$(Q)$(PYTHON) scripts/check-structure $(O)/lint/module

lint-kernel-doc: | $(LINUX)
	$(Q)$(LINUX)/scripts/kernel-doc -none -Werror -Wall \
		$(filter kernel/% uapi/% userspace/lib/%,$(C_FILES))

lint-shell:
	$(Q)shellcheck -x $(sort $(SHELL_FILES))

lint-python:
	$(Q)$(PYTHON) -m flake8 --max-line-length 100 tests scripts/check-structure
	$(Q)MYPYPATH=tests/vm $(PYTHON) -m mypy --strict --no-error-summary \
		--cache-dir $(O)/lint/mypy $(TYPED_PYTHON)

lint-devicetree:
	$(Q)scripts/check-devicetree $(O)/lint/devicetree

lint-uapi:
	$(Q)set -e; for header in $(wildcard uapi/linux/*.h) userspace/lib/librfid.h; do \
		for compiler in 'gcc -xc -std=c99' 'g++ -xc++ -std=c++11'; do \
			$$compiler -Wall -Wextra -Werror -Iuapi -fsyntax-only -include $$header \
				/dev/null; \
		done; \
	done
