# SPDX-License-Identifier: GPL-2.0-or-later
#
# What runs in the guest, and the targets that boot it.

KERNEL ?= 6.1
JOBS ?= $(if $(filter debug,$(KERNEL)),2,3)
PYTHON := /usr/bin/python3 -B

# "compat" is a 32-bit user space on the 64-bit 6.1.
GUEST_KERNEL := $(patsubst compat,6.1,$(KERNEL))
GUEST_ARCH := $(or $(if $(filter arm,$(KERNEL)),armhf),$(if $(filter compat,$(KERNEL)),i386),amd64)
GUEST_O := $(O)$(if $(filter-out amd64,$(GUEST_ARCH)),/$(GUEST_ARCH))
SYSROOT := $(abspath $(O))/cache/sysroot-$(GUEST_ARCH)

PACKAGES_amd64 := qemu-system-x86
PACKAGES_i386 := qemu-system-x86 gcc-i686-linux-gnu libc6-dev-i386-cross
PACKAGES_armhf := qemu-system-arm gcc-arm-linux-gnueabihf libc6-dev-armhf-cross \
	device-tree-compiler
GUEST_PACKAGES := $(BUILD_PACKAGES) python3 kmod $(PACKAGES_$(GUEST_ARCH))
TEST_PACKAGES := $(GUEST_PACKAGES) acpica-tools scdoc mosquitto mosquitto-clients

# $(call cross,COMPILER PREFIX,MULTIARCH DIRECTORY)
cross = env PKG_CONFIG_SYSROOT_DIR=$(SYSROOT) PKG_CONFIG_LIBDIR=$(SYSROOT)/usr/lib/$(2)/pkgconfig \
	PKG_CONFIG_ALLOW_SYSTEM_CFLAGS=1 PKG_CONFIG_ALLOW_SYSTEM_LIBS=1 CC=$(1)-gcc AR=$(1)-ar \
	LDFLAGS=-Wl,-rpath-link,$(SYSROOT)/usr/lib/$(2)
CROSS_i386 := $(call cross,i686-linux-gnu,i386-linux-gnu)
CROSS_armhf := $(call cross,arm-linux-gnueabihf,arm-linux-gnueabihf)

SELFTESTS := $(patsubst tests/%.c,$(O)/%,$(wildcard tests/selftests/*.c))
GUEST_HELPERS := $(patsubst tests/%.c,$(O)/%,$(wildcard tests/guest/*.c))

$(O)/obj/tests/selftests/%.o: PART_CFLAGS = $(HARNESS_CFLAGS) -Itests/selftests/lib
$(call objects,tests/selftests): | $(LINUX)

$(O)/selftests/%: $(O)/obj/tests/selftests/%.o $(call objects,tests/selftests/lib) $(LIBRFID)
	$(call show,LD) $(LINK_WITH_LIBRFID)

$(O)/guest/%: $(O)/obj/tests/guest/%.o $(call objects,tests/guest/lib) $(LIBRFID)
	$(call show,LD) $(LINK_WITH_LIBRFID)

$(O)/vm/agent: $(O)/obj/tests/vm/agent.o
	$(call show,LD) $(LINK)

.PHONY: guest guest-user guest-tools guest-tests test test-debug demo shell

guest-tools: tools examples $(O)/vm/agent
guest-tests: guest-tools $(SELFTESTS) $(GUEST_HELPERS)

GUEST_GOAL ?= guest-tests
guest-user: $(O)/cache/sysroot-$(GUEST_ARCH) $(if $(filter amd64,$(GUEST_ARCH)),$(GUEST_GOAL),tools)
ifneq ($(GUEST_ARCH),amd64)
	+@$(CROSS_$(GUEST_ARCH)) $(MAKE) O=$(GUEST_O) $(GUEST_GOAL)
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
