# SPDX-License-Identifier: GPL-2.0-or-later
#
# What runs in the guest, and the targets that boot it.

KERNEL ?= 6.1
JOBS ?= $(if $(filter debug,$(KERNEL)),2,3)
PYTHON := /usr/bin/python3 -B

# $(call guest_row,NAME): the columns of tests/vm/guests.table after the name. The sources of
# the Debian packages have no tests/.
guest_row = $(shell awk '$$1 == "$(1)" { $$1 = ""; print }' /dev/null \
	$(wildcard tests/vm/guests.table))
GUEST_ROW := $(or $(call guest_row,$(KERNEL)),$(KERNEL) $(wordlist 2,4,$(call guest_row,6.1)))
GUEST_KERNEL := $(word 1,$(GUEST_ROW))
GUEST_ARCH := $(word 2,$(GUEST_ROW))
GUEST_LIBC := $(word 3,$(GUEST_ROW))
GUEST_MACHINE := $(word 4,$(GUEST_ROW))
SYSROOT := $(abspath $(O))/cache/sysroot-$(GUEST_ARCH)

# For each of Debian's architectures: the compiler's prefix, and the packages that it takes
ARCHITECTURES := amd64 i386 armhf arm64 s390x
TRIPLET_amd64 := x86_64-linux-gnu
TRIPLET_i386 := i686-linux-gnu
TRIPLET_armhf := arm-linux-gnueabihf
TRIPLET_arm64 := aarch64-linux-gnu
TRIPLET_s390x := s390x-linux-gnu
$(foreach arch,$(filter-out amd64,$(ARCHITECTURES)), \
	$(eval PACKAGES_$(arch) := gcc-$(TRIPLET_$(arch)) libc6-dev-$(arch)-cross))

EMULATOR_pc := qemu-system-x86
EMULATOR_arm := qemu-system-arm device-tree-compiler
EMULATOR_arm64 := $(EMULATOR_arm)
EMULATOR_s390x := qemu-system-misc

GUEST_PACKAGES := $(BUILD_PACKAGES) python3 kmod $(PACKAGES_$(GUEST_ARCH)) \
	$(EMULATOR_$(GUEST_MACHINE))
TEST_PACKAGES := $(GUEST_PACKAGES) acpica-tools scdoc mosquitto mosquitto-clients

GUEST_TRIPLET := $(TRIPLET_$(GUEST_ARCH))
GUEST_LIBDIR := $(SYSROOT)/usr/lib/$(subst i686,i386,$(GUEST_TRIPLET))

# For each libc: the make that builds the guest's programs, unless they are this machine's own
GUEST_MAKE_glibc = env PKG_CONFIG_SYSROOT_DIR=$(SYSROOT) PKG_CONFIG_LIBDIR=$(GUEST_LIBDIR)/pkgconfig \
	PKG_CONFIG_ALLOW_SYSTEM_CFLAGS=1 PKG_CONFIG_ALLOW_SYSTEM_LIBS=1 CC=$(GUEST_TRIPLET)-gcc \
	AR=$(GUEST_TRIPLET)-ar LDFLAGS=-Wl,-rpath-link,$(GUEST_LIBDIR) $(MAKE) O=$(O)/$(GUEST_ARCH)
GUEST_MAKE_musl = $(call musl_make,$(GUEST_ARCH))

SELFTESTS := $(patsubst tests/%.c,$(O)/%,$(wildcard tests/selftests/*.c))
GUEST_HELPERS := $(patsubst tests/%.c,$(O)/%,$(wildcard tests/guest/*.c))

$(O)/obj/tests/selftests/%.o: PART_CFLAGS = $(HARNESS_CFLAGS) -Itests/selftests/lib
$(call objects,tests/selftests): | $(LINUX)

$(O)/selftests/%: $(O)/obj/tests/selftests/%.o $(call objects,tests/selftests/lib) \
		$(LINKED_LIBRFID)
	$(call show,LD) $(LINK_WITH_LIBRFID)

$(O)/guest/%: $(O)/obj/tests/guest/%.o $(LINKED_LIBRFID)
	$(call show,LD) $(LINK_WITH_LIBRFID)

$(O)/guest/bench-baseline: $(call objects,tests/guest/baseline)

$(O)/vm/agent: $(O)/obj/tests/vm/agent.o
	$(call show,LD) $(LINK)

.PHONY: guest guest-user guest-tools guest-tests test test-debug demo shell

guest-tools: tools examples $(O)/vm/agent
guest-tests: guest-tools $(SELFTESTS) $(GUEST_HELPERS)

GUEST_GOAL ?= guest-tests
guest-user: $(O)/cache/sysroot-$(GUEST_ARCH)
ifeq ($(GUEST_ARCH) $(GUEST_LIBC),amd64 glibc)
guest-user: $(GUEST_GOAL)
else
guest-user: tools $(if $(filter musl,$(GUEST_LIBC)),$(O)/cache/musl-$(GUEST_ARCH))
	+@$(GUEST_MAKE_$(GUEST_LIBC)) $(GUEST_GOAL)
endif

# module-6.1, module-arm and so on: rfid.ko for a kernel of the rig, in $(O)/module-NAME.
module-%: $(O)/cache/kernel-% FORCE
	@scripts/build-module $* $< $(O)/$@ $(call given,W C $(MODULE_OPTIONS))

guest: ## everything that the guest of KERNEL needs
	@scripts/need $(TEST_PACKAGES)
	+@$(SUBMAKE) guest-user module-$(GUEST_KERNEL) $(LINUX)

# The environment in which a program that imports the rig finds its guest.
RIG = RFID_BUILD=$(abspath $(O)) RFID_KERNEL=$(KERNEL) PYTHONPATH=$(CURDIR)/tests/vm $(PYTHON)

# $(call run_tests,KINDS[,PATTERN]): those in these directories of tests/ that match, or match T.
run_tests = $(RIG) -m rig.runner --jobs $(JOBS) --kinds $(1) -- $(foreach t,$(or $(2),$(T)),'$(t)')

KINDS ?= unit sim selftests cli

test: ## every test, on one kernel; T=PATTERN picks tests, KERNEL=NAME the kernel
	@scripts/need $(TEST_PACKAGES)
	+@$(SUBMAKE) guest-user module-$(GUEST_KERNEL) $(LINUX) \
		$(if $(filter unit,$(KINDS)),unit-programs)
	@$(call run_tests,$(KINDS))

test-debug: ## the guest's tests on the checking kernel
	+@$(MAKE) test KERNEL=debug KINDS='selftests cli'

demo: ## five simulated readers at work in a guest
shell: ## a prompt in that guest
demo shell:
	@scripts/need $(GUEST_PACKAGES)
	+@$(SUBMAKE) guest-user module-$(GUEST_KERNEL) GUEST_GOAL=guest-tools
	@$(RIG) -m rig.demo $@
