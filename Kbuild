# SPDX-License-Identifier: GPL-2.0-only

# Out of tree nothing reads kernel/Kconfig, so its options are taken from the make
# line, and default to y.
ifneq ($(KBUILD_EXTMOD),)
CONFIG_RFID		:= m
CONFIG_RFID_LDISC	?= y
CONFIG_RFID_SERDEV	?= $(if $(CONFIG_SERIAL_DEV_BUS),y,n)
CONFIG_RFID_MEGASET	?= y
CONFIG_RFID_RF300	?= y
CONFIG_RFID_EASYIDENT_HF ?= y
CONFIG_RFID_EASYIDENT_LF ?= y

# The line sets the pace, not the CPU, and boards are short of memory.
ccflags-y += -Os

rfid-options := LDISC SERDEV MEGASET RF300 EASYIDENT_HF EASYIDENT_LF
ccflags-y += $(foreach o,$(rfid-options),$(if $(filter y,$(CONFIG_RFID_$(o))),-DCONFIG_RFID_$(o)))
endif

ccflags-y += -I$(src)/kernel -I$(src)/uapi

obj-$(CONFIG_RFID) += rfid.o

rfid-y := $(addprefix kernel/core/, main.o bus.o device.o service.o presence.o events.o \
		netlink.o cdev.o ioctl.o ioctl_tag.o span.o controls.o tags.o task.o \
		transfer.o protect.o)
rfid-y += kernel/port/port.o kernel/readers/readers.o kernel/readers/request.o

rfid-$(CONFIG_RFID_LDISC) += kernel/port/ldisc.o
rfid-$(CONFIG_RFID_SERDEV) += kernel/port/serdev.o

rfid-$(CONFIG_RFID_MEGASET) += kernel/link/megaset_frame.o \
	$(addprefix kernel/readers/, megaset.o megaset_link.o megaset_tag.o megaset_eeprom.o)
rfid-$(CONFIG_RFID_RF300) += kernel/link/r3964.o kernel/link/rf300_telegram.o \
	$(addprefix kernel/readers/, rf300.o rf300_link.o rf300_state.o rf300_tag.o)
rfid-$(CONFIG_RFID_EASYIDENT_HF) += kernel/readers/easyident_hf.o
rfid-$(CONFIG_RFID_EASYIDENT_LF) += kernel/readers/easyident_lf.o kernel/readers/easyident_lf_tag.o
ifneq ($(filter y,$(CONFIG_RFID_EASYIDENT_HF) $(CONFIG_RFID_EASYIDENT_LF)),)
rfid-y += kernel/link/easyident_line.o kernel/readers/easyident.o
endif
