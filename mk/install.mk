# SPDX-License-Identifier: GPL-2.0-or-later
#
# Installing user space. One list of SOURCE:DESTINATION pairs serves install and uninstall.

# $(call into,DIRECTORY,FILES)
into = $(foreach f,$(2),$(f):$(1)/$(notdir $(f)))
source = $(word 1,$(subst :, ,$(1)))
destination = $(DESTDIR)$(word 2,$(subst :, ,$(1)))

DIST_FILES := $(wildcard dist/*.rules dist/*.service) \
	$(patsubst %.in,$(O)/%,$(wildcard dist/*.rules.in dist/*.service.in))
MODPROBEDIR ?= $(PREFIX)/lib/modprobe.d

# The settings are the user's: an install leaves them alone, and an uninstall takes only the
# untouched example. An install under another prefix stays out of /etc.
SETTINGS_FILE := $(if $(filter /usr /usr/local,$(PREFIX)),$(DESTDIR)/etc/rfid/readers.conf)

INSTALL_PROGRAMS := $(call into,$(BINDIR),$(O)/bin/rfidctl $(O)/bin/rfid-sim)
INSTALL_DATA := \
	$(call into,$(LIBDIR),$(LIBRFID)) \
	$(call into,$(LIBDIR)/pkgconfig,$(O)/dist/librfid.pc) \
	$(call into,$(INCLUDEDIR),userspace/lib/librfid.h $(FORMATS_HEADER)) \
	$(call into,$(INCLUDEDIR)/linux,$(wildcard uapi/linux/*.h)) \
	$(call into,$(DATADIR)/rfid,uapi/rfid.yaml) \
	$(foreach p,$(MAN_PAGES),$(call into,$(DATADIR)/man/man$(subst .,,$(suffix $(p))),$(p))) \
	userspace/rfidctl/rfidctl.bash:$(DATADIR)/bash-completion/completions/rfidctl \
	$(call into,$(UDEVDIR),$(filter %.rules,$(DIST_FILES))) \
	$(call into,$(SYSTEMDDIR),$(filter %.service,$(DIST_FILES))) \
	dist/rfid.modprobe:$(MODPROBEDIR)/rfid.conf \
	dist/rfid.sysusers:$(SYSUSERSDIR)/rfid.conf
INSTALL_LINKS := $(addprefix $(DESTDIR)$(LIBDIR)/,$(SONAME) librfid.so)

# Always made afresh, because "make install" may name another PREFIX than "make" did.
$(O)/dist/%: dist/%.in FORCE
	$(call show,GEN) sed -e '/^# SPDX/d' \
		$(foreach v,VERSION PREFIX BINDIR LIBDIR INCLUDEDIR,-e 's|@$(v)@|$($(v))|g') \
		$< >$@.new && mv -f $@.new $@

define install_one
install -D -m $(1) $(call source,$(2)) $(call destination,$(2))

endef

.PHONY: install-tools uninstall-tools

install-tools: $(foreach f,$(INSTALL_PROGRAMS) $(INSTALL_DATA),$(call source,$(f)))
	$(foreach f,$(INSTALL_PROGRAMS),$(call install_one,755,$(f)))
	$(foreach f,$(INSTALL_DATA),$(call install_one,644,$(f)))
	ln -sf $(notdir $(LIBRFID)) $(word 1,$(INSTALL_LINKS))
	ln -sf $(SONAME) $(word 2,$(INSTALL_LINKS))
ifneq ($(SETTINGS_FILE),)
	test -e $(SETTINGS_FILE) -o -L $(SETTINGS_FILE) || \
		install -D -m 644 dist/readers.conf $(SETTINGS_FILE)
endif
ifeq ($(DESTDIR)$(shell id -u),0)
	ldconfig
	getent group rfid >/dev/null || groupadd --system rfid
	getent group uinput >/dev/null || groupadd --system uinput
endif

uninstall-tools:
	rm -f $(foreach f,$(INSTALL_PROGRAMS) $(INSTALL_DATA),$(call destination,$(f))) $(INSTALL_LINKS)
ifneq ($(SETTINGS_FILE),)
	! cmp -s dist/readers.conf $(SETTINGS_FILE) || rm $(SETTINGS_FILE)
endif
