# SPDX-License-Identifier: GPL-2.0-only
#
# RFID_DIR is where "make install" has put the headers and symbols of rfid.ko.

ifneq ($(KERNELRELEASE),)
obj-m := parallax.o
ccflags-y := -I$(RFID_DIR)/include
else
KDIR ?= /lib/modules/$(shell uname -r)/build
RFID_DIR ?= /lib/modules/$(shell uname -r)/rfid

modules clean:
	$(MAKE) -C $(KDIR) M=$(CURDIR) RFID_DIR=$(RFID_DIR) \
		KBUILD_EXTRA_SYMBOLS=$(RFID_DIR)/Module.symvers $@
endif
