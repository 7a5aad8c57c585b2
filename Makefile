# SPDX-License-Identifier: GPL-2.0-or-later
#
# "make help" lists the targets; docs/building.md and docs/testing.md explain them.

VERSION := 1.1.0

O ?= build
PREFIX ?= /usr/local
BINDIR ?= $(PREFIX)/bin
LIBDIR ?= $(PREFIX)/lib
INCLUDEDIR ?= $(PREFIX)/include
DATADIR ?= $(PREFIX)/share
UDEVDIR ?= $(PREFIX)/lib/udev/rules.d
SYSTEMDDIR ?= $(PREFIX)/lib/systemd/system
SYSUSERSDIR ?= $(PREFIX)/lib/sysusers.d

# Kbuild would take our O= for its own, so the make line goes down in the environment only.
MAKEOVERRIDES :=
MAKEFLAGS += --no-builtin-rules --no-print-directory
.DELETE_ON_ERROR:
.SECONDARY:

# V=1 shows whole commands.
Q := $(if $(filter 1,$(V)),,@)
show = $(if $(Q),@printf '  %-7s %s\n' $(1) $(patsubst $(O)/%,%,$@);) mkdir -p $(@D);

# A make of our own on every core, for targets that have to install their tools first.
SUBMAKE = $(MAKE) $(if $(filter -j%,$(MAKEFLAGS)),,-j$(shell nproc))

.PHONY: all install uninstall clean help

all: module tools man ## the module for the running kernel or KDIR, the tools and man pages

# The other files build on the variables of these.
MK_FIRST := mk/userspace.mk mk/module.mk mk/cache.mk mk/guest.mk
include $(MK_FIRST) $(filter-out $(MK_FIRST),$(sort $(wildcard mk/*.mk)))

install: install-module install-tools ## install everything under DESTDIR and PREFIX
uninstall: uninstall-module uninstall-tools ## remove what install put there

clean: ## remove the build directory
	$(if $(filter $(abspath $(O))/%,$(CURDIR)/ $(CURDIR)/Makefile),$(error O=$(O) holds the sources))
	rm -rf $(O)

help:
	@sed -n 's/^\([a-z-]*\):.* ## /\1\t/p' $(filter-out %.d,$(MAKEFILE_LIST)) | expand -t 20

-include $(shell find $(O)/obj -name '*.d' 2>/dev/null)
