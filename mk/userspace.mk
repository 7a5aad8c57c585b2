# SPDX-License-Identifier: GPL-2.0-or-later
#
# librfid, rfidctl, rfid-sim, the examples and the man pages.

ifeq ($(origin CC),default)
CC := $(CROSS_COMPILE)gcc
endif
ifeq ($(origin AR),default)
AR := $(CROSS_COMPILE)ar
endif
CFLAGS ?= -O2 -g
WERROR ?= -Werror
PKG_CONFIG ?= pkg-config

# STATIC=y: programs that need no library on the board, and no shared librfid. They cannot load
# the libraries of "rfidctl type".
IS_STATIC := $(filter y,$(STATIC))
ifeq ($(IS_STATIC),y)
override LDFLAGS += -static
KEYBOARD ?= n
$(if $(filter y,$(KEYBOARD)),$(error STATIC=y cannot go with KEYBOARD=y))
$(if $(filter install install-tools,$(MAKECMDGOALS)), \
	$(error STATIC=y has no librfid to install; run "make tools" and copy $(O)/bin/*))
endif

BUILD_PACKAGES := gcc libc6-dev pkg-config libnl-genl-3-dev libjson-c-dev libinih-dev
# Optional: without them, rfidctl lacks "type".
BUILD_PACKAGES += libevdev-dev libxkbcommon-dev xkb-data

# Asked once, and only by a recipe that needs it: the module builds without these libraries.
pkg = $(or $(shell $(PKG_CONFIG) $(if $(IS_STATIC),--static) $(1) 2>/dev/null),$(error \
	$(PKG_CONFIG) cannot find $(filter-out --%,$(1)); on Debian, "make deps" installs it))
DEP_CFLAGS = $(eval DEP_CFLAGS := $$(call pkg,--cflags libnl-genl-3.0 json-c inih))$(DEP_CFLAGS)
NL_LIBS = $(call pkg,--libs libnl-genl-3.0)
JSON_LIBS = $(call pkg,--libs json-c)
INI_LIBS = $(call pkg,--libs inih)
KEYBOARD_MODULES := libevdev xkbcommon
KEYBOARD ?= $(shell $(PKG_CONFIG) --exists $(KEYBOARD_MODULES) 2>/dev/null && echo y)
HAVE_KEYBOARD := $(filter y,$(KEYBOARD))
KEYBOARD_CFLAGS = $(if $(HAVE_KEYBOARD),-DHAVE_KEYBOARD $(call pkg,--cflags $(KEYBOARD_MODULES)))

BASE_CFLAGS = -std=gnu11 -Wall -Wextra $(WERROR) -MMD -MP -D_GNU_SOURCE -D_FILE_OFFSET_BITS=64 \
	-DRFID_VERSION='"$(VERSION)"' -Iuapi -Iuserspace/lib -Iuserspace/formats $(DEP_CFLAGS)
LINK = $(CC) $(CFLAGS) $(LDFLAGS) -pthread -Wl,--as-needed -o $@ $(filter %.o,$^) $(filter %.a,$^)

# $(call objects,DIRECTORY)
objects = $(patsubst %.c,$(O)/obj/%.o,$(wildcard $(1)/*.c $(1)/*/*.c))

SONAME := librfid.so.1
LIBRFID := $(O)/lib/librfid.so.$(VERSION)
# What the examples and the tests' programs are linked with
LINKED_LIBRFID := $(if $(IS_STATIC),$(O)/obj/librfid.a $(O)/obj/formats.a,$(LIBRFID))
EXAMPLES := $(patsubst userspace/%.c,$(O)/%,$(wildcard userspace/examples/*.c))
MAN_PAGES := $(patsubst docs/%.scd,$(O)/%,$(wildcard docs/man/*.scd))

.PHONY: tools examples man deps
tools: $(O)/bin/rfidctl $(O)/bin/rfid-sim $(LINKED_LIBRFID) ## rfidctl, rfid-sim and librfid
examples: $(EXAMPLES) ## the example programs
man: $(MAN_PAGES)

deps: ## install the Debian packages that the tools and man pages need
	@scripts/need $(BUILD_PACKAGES) scdoc kmod

# Rewritten only when the compiler or its flags change, which then rebuilds everything.
BUILD_FLAGS = $(subst ','\'',$(CC) $(CPPFLAGS) $(CFLAGS) $(LDFLAGS) $(VERSION) $(HAVE_KEYBOARD))
$(O)/obj/flags: FORCE
	@mkdir -p $(@D); echo '$(BUILD_FLAGS)' | cmp -s - $@ || echo '$(BUILD_FLAGS)' >$@
.PHONY: FORCE

$(O)/obj/%.o: %.c $(O)/obj/flags
	$(call show,CC) $(CC) $(BASE_CFLAGS) $(PART_CFLAGS) $(CPPFLAGS) $(CFLAGS) -c -o $@ $<

$(O)/obj/%.a:
	$(call show,AR) rm -f $@; $(AR) rcs $@ $^

$(O)/obj/userspace/lib/%.o: PART_CFLAGS = -fPIC -fvisibility=hidden
$(O)/obj/librfid.a: $(call objects,userspace/lib)
$(O)/obj/formats.a: $(call objects,userspace/formats)

$(LIBRFID): $(call objects,userspace/lib) userspace/lib/librfid.map
	$(call show,LD) $(LINK) -shared -Wl,-soname,$(SONAME),-z,defs \
		-Wl,--version-script=userspace/lib/librfid.map $(NL_LIBS)
	$(Q)ln -sf $(@F) $(@D)/$(SONAME); ln -sf $(SONAME) $(@D)/librfid.so

$(addprefix $(O)/obj/userspace/rfidctl/,cmd-type.o keyboard.o keyboard-libs.o): \
	PART_CFLAGS = $(KEYBOARD_CFLAGS)

# rfidctl holds its own copy of the library, so that it runs wherever it is copied to.
$(O)/bin/rfidctl: $(call objects,userspace/rfidctl) $(O)/obj/formats.a $(O)/obj/librfid.a
	$(call show,LD) $(LINK) $(NL_LIBS) $(JSON_LIBS) $(INI_LIBS) -ldl -lm

$(O)/bin/rfid-sim: $(call objects,userspace/sim) $(O)/obj/formats.a
	$(call show,LD) $(LINK) $(JSON_LIBS) -lm

SHARED_LIBRFID = -L$(O)/lib -lrfid -Wl,-rpath,'$$ORIGIN/../lib'
LINK_WITH_LIBRFID = $(LINK) $(if $(IS_STATIC),,$(SHARED_LIBRFID)) $(NL_LIBS) $(JSON_LIBS) -lm

$(O)/examples/%: $(O)/obj/userspace/examples/%.o $(LINKED_LIBRFID)
	$(call show,LD) $(LINK_WITH_LIBRFID)

$(O)/man/%: docs/man/%.scd
	$(call show,SCDOC) scdoc <$< >$@
