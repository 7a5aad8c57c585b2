# SPDX-License-Identifier: GPL-2.0-or-later
#
# Links to what scripts/ fetches into the cache. Asking apt which versions are current takes
# seconds, so a build directory keeps its answer.

LINUX := $(O)/cache/linux

link_cached = @mkdir -p $(@D) && dir=$$($(1)) && ln -sfn "$$dir" $@ && touch $@

$(LINUX): scripts/kernel-source
	$(call link_cached,$<)

$(O)/cache/kernel-%: scripts/kernel
	$(call link_cached,$< $*)

$(O)/cache/kernel-debug: scripts/debug-kernel tests/vm/debug.config
	$(call link_cached,$<)

$(O)/cache/sysroot-%: scripts/sysroot
	$(call link_cached,$< $*)

$(O)/cache/musl-%: scripts/musl-sysroot
	$(call link_cached,$< $* $(TRIPLET_$*))

# The harness is not written for -Wextra, hence -isystem.
HARNESS_CFLAGS := -isystem $(LINUX)/tools/testing/selftests
