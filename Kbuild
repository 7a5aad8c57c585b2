# SPDX-License-Identifier: GPL-2.0-only

# Out of tree nothing reads kernel/Kconfig, so its options are taken from the make
# line, and default to y.
ifneq ($(KBUILD_EXTMOD),)
CONFIG_RFID		:= m
CONFIG_RFID_SERDEV	?= $(if $(CONFIG_SERIAL_DEV_BUS),y,n)
# A class that is a module would have to be loaded first, and rfid.ko is to be enough.
CONFIG_RFID_LEDS	?= $(if $(filter yy,$(CONFIG_LEDS_CLASS)$(CONFIG_RFID_OUTPUTS)),y,n)
CONFIG_RFID_GPIO	?= $(if $(filter y,$(CONFIG_GPIOLIB)),y,n)
CONFIG_RFID_NVMEM	?= $(if $(filter y,$(CONFIG_NVMEM)),y,n)

rfid-options := $(shell sed -n 's/^config RFID_/CONFIG_RFID_/p' $(src)/kernel/Kconfig)
$(foreach option,$(rfid-options),$(eval $(option) ?= y))
CONFIG_RFID_OUTPUTS	:= $(firstword $(filter y,$(CONFIG_RFID_MEGASET) $(CONFIG_RFID_FEIG)) n)
ccflags-y += $(foreach option,$(rfid-options),$(if $(filter y,$($(option))),-D$(option)))

# The line sets the pace, not the CPU, and boards are short of memory.
# But GCC then does not align functions, and arm64's ftrace panics as it patches them.
ifndef CONFIG_DYNAMIC_FTRACE_WITH_CALL_OPS
ccflags-y += $(call cc-option,-Oz,-Os) $(call cc-option,-fno-thread-jumps)
endif
ccflags-y += $(call cc-option,-malign-data=abi) $(call cc-option,-fmacro-prefix-map=$(src)/=)
endif

ccflags-y += -I$(src)/kernel -I$(src)/kernel/include -I$(src)/uapi

obj-$(CONFIG_RFID) += rfid.o

rfid-y := kernel/main.o
rfid-y += $(addprefix kernel/core/, device.o sysfs.o chardev.o ioctl.o ioctl_tag.o span.o \
		controls.o beeper.o tag_op.o protect.o transfer.o geometry.o retry.o \
		report.o restart.o supervisor.o schedule.o field.o presence.o event_log.o \
		netlink.o)
rfid-$(CONFIG_RFID_OUTPUTS) += kernel/core/outputs.o kernel/core/debts.o
rfid-$(CONFIG_RFID_LEDS) += kernel/core/classes.o kernel/core/leds.o
rfid-$(CONFIG_RFID_GPIO) += kernel/core/classes.o kernel/core/gpio.o
rfid-$(CONFIG_RFID_NVMEM) += kernel/core/classes.o kernel/core/nvmem.o
rfid-y += $(addprefix kernel/tags/, iso15693.o lf.o)
rfid-y += $(addprefix kernel/serial/, family.o bus.o detect.o protocols.o station.o request.o \
		port.o multidrop.o)
rfid-$(CONFIG_RFID_LDISC) += kernel/serial/ldisc.o
rfid-$(CONFIG_RFID_SERDEV) += kernel/serial/serdev.o

# The families, in the order of detection. The RF300 is first, because it takes its baud
# rate from the first bytes that it gets, and those of another protocol may mislead it.
families-$(CONFIG_RFID_RF300) += rf300
readers-$(CONFIG_RFID_RF300) += $(addprefix rf300/, rf300.o tag.o map.o state.o link.o \
		telegram.o r3964.o)

families-$(CONFIG_RFID_MEGASET) += megaset
readers-$(CONFIG_RFID_MEGASET) += $(addprefix megaset/, megaset.o tag.o air.o eeprom.o link.o \
		frame.o)

families-$(CONFIG_RFID_EASYIDENT_LF) += easyident_lf
readers-$(CONFIG_RFID_EASYIDENT_LF) += $(addprefix easyident/, lf.o lf_tag.o easyident.o line.o)

families-$(CONFIG_RFID_EASYIDENT_HF) += easyident_hf
readers-$(CONFIG_RFID_EASYIDENT_HF) += $(addprefix easyident/, hf.o easyident.o line.o)

families-$(CONFIG_RFID_FEIG) += feig
readers-$(CONFIG_RFID_FEIG) += $(addprefix feig/, feig.o tag.o inventory.o outputs.o link.o frame.o)

families-$(CONFIG_RFID_LISTEN_ONLY) += listen_only
readers-$(CONFIG_RFID_LISTEN_ONLY) += $(addprefix listen_only/, listen_only.o frame.o)

rfid-y += $(addprefix kernel/readers/, $(sort $(readers-y)))
CFLAGS_kernel/main.o += -D'RFID_FAMILIES=$(patsubst %,FAMILY(%),$(families-y))'
