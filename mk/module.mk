# SPDX-License-Identifier: GPL-2.0-or-later
#
# rfid.ko for the running kernel or KDIR. Kbuild writes beside the sources, so it gets a copy.

KDIR ?= /lib/modules/$(shell uname -r)/build
MODULE_SOURCES := Kbuild kernel uapi
MODULE_OPTIONS := $(shell sed -n 's/^config RFID_/CONFIG_RFID_/p' kernel/Kconfig)

# $(call given,VARIABLES): those that the user set, as arguments for another make.
given = $(foreach v,$(1),$(if $(filter command environment,$(origin $(v))),$(v)='$($(v))'))

KBUILD = $(MAKE) -C $(KDIR) M=$(abspath $(O))/module \
	$(call given,ARCH CROSS_COMPILE CC LLVM V W C $(MODULE_OPTIONS))

.PHONY: module install-module uninstall-module

module: ## rfid.ko, in $(O)/module
	@test -e $(KDIR)/Makefile || { echo "No kernel headers in $(KDIR): install them" \
		"(Debian: linux-headers-$$(uname -r)), or name a kernel tree with KDIR=" >&2; exit 1; }
	@mkdir -p $(O)/module && cp -au $(MODULE_SOURCES) $(O)/module
	+$(Q)$(KBUILD) modules

KERNEL_RELEASE = $(shell sed -n 's/.*UTS_RELEASE "\(.*\)"/\1/p' \
	$(KDIR)/include/generated/utsrelease.h)
MODULES_DIR = $(DESTDIR)/lib/modules/$(or $(KERNEL_RELEASE),$(error no kernel headers in $(KDIR)))
MODULE_FILE = $(MODULES_DIR)/updates/rfid.ko
# What a family in a module of its own is built against
DRIVER_DIR = $(MODULES_DIR)/rfid
DEPMOD = $(if $(DESTDIR),true,PATH=$$PATH:/sbin depmod $(KERNEL_RELEASE))

install-module: module
	install -D -m 644 $(O)/module/rfid.ko $(MODULE_FILE)
	install -D -m 644 -t $(DRIVER_DIR)/include/linux kernel/include/linux/*.h uapi/linux/rfid.h
	install -m 644 $(O)/module/Module.symvers $(DRIVER_DIR)
	$(Q)$(DEPMOD)

uninstall-module:
	rm -rf $(MODULE_FILE) $(DRIVER_DIR)
	$(Q)$(DEPMOD)
