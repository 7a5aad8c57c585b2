# SPDX-License-Identifier: GPL-2.0-or-later
#
# For other boards: static tools, and the guests that stand for such boards. See docs/boards.md.

BOARDS := arm64 rt s390x musl
STATIC_ARCH ?= amd64

# $(call musl_make,ARCHITECTURE): a make for static programs. The compiler's own path in the cache
# is among the recorded flags, so that new libraries rebuild the programs.
musl_root = $(realpath $(O)/cache/musl-$(1))
musl_make = env PKG_CONFIG_PATH= PKG_CONFIG_LIBDIR=$(call musl_root,$(1))/lib/pkgconfig $(MAKE) \
	O=$(O)/musl-$(1) STATIC=y CC=$(call musl_root,$(1))/bin/gcc AR=$(TRIPLET_$(1))-ar \
	LDFLAGS=-Wl,--gc-sections

# $(call smoke_list,KERNEL)
smoke_list = tests/vm/smoke$(if $(filter s390x,$(1)),-pty).list

.PHONY: static static-tools test-boards test-overlay $(addprefix smoke-,$(BOARDS))

static: ## rfidctl and rfid-sim linked statically against musl, for STATIC_ARCH
	$(if $(TRIPLET_$(STATIC_ARCH)),,$(error STATIC_ARCH is one of $(ARCHITECTURES), not '$(STATIC_ARCH)'))
	@scripts/need gcc pkg-config $(PACKAGES_$(STATIC_ARCH))
	+@$(SUBMAKE) static-tools

static-tools: $(O)/cache/musl-$(STATIC_ARCH)
	+@$(call musl_make,$(STATIC_ARCH)) tools
	@ls $(O)/musl-$(STATIC_ARCH)/bin/*

$(addprefix smoke-,$(BOARDS)): smoke-%:
	+@$(MAKE) test KERNEL=$* KINDS='selftests cli' \
		T='$(or $(T),$(shell sed '/^\#/d' $(call smoke_list,$*)))'

test-overlay: $(O)/cache/kernel-arm64 ## the Raspberry Pi's overlay on Debian's device trees
	@scripts/need dt-schema device-tree-compiler
	@scripts/check-devicetree $(O)/overlay $<

test-boards: ## chosen tests on 64-bit ARM, PREEMPT_RT, big-endian and musl; the Pi's overlay
	+@failed=; for goal in $(addprefix smoke-,$(BOARDS)) $(if $(T),,test-overlay); do \
		echo "== $$goal"; \
		$(MAKE) $$goal || failed="$$failed $$goal"; \
	done; \
	[ -z "$$failed" ] || { echo "test-boards failed on:$$failed"; exit 1; }
