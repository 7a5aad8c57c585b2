# SPDX-License-Identifier: GPL-2.0-or-later
#
# rfid-mqtt, which is built and installed where libmosquitto is found. WITH_MQTT= leaves it out.

BUILD_PACKAGES += libmosquitto-dev
LINT_PACKAGES += libmosquitto-dev
GUEST_PACKAGES += libmosquitto-dev
TEST_PACKAGES += libmosquitto-dev openssl

WITH_MQTT ?= $(shell $(PKG_CONFIG) --exists libmosquitto 2>/dev/null && echo y)

MQTT_OBJECTS := $(call objects,userspace/mqtt) \
	$(addprefix $(O)/obj/userspace/rfidctl/,output.o clock.o event-json.o)
MQTT_STAND_IN := $(O)/obj/tests/bench/gateways-monitor.o

# libmosquitto's callbacks bring more arguments than most of ours need.
$(O)/obj/userspace/mqtt/%.o: PART_CFLAGS = -Wno-unused-parameter \
	$(shell $(PKG_CONFIG) --cflags libmosquitto)
$(MQTT_STAND_IN): PART_CFLAGS = -Wno-unused-parameter

# The second takes its events from standard input, for the tests on the host and the benchmark.
$(O)/bin/rfid-mqtt $(O)/mqtt/rfid-mqtt-fed: $(MQTT_OBJECTS) $(O)/obj/librfid.a $(O)/obj/formats.a
	$(call show,LD) $(LINK) $(NL_LIBS) $(JSON_LIBS) $(call pkg,--libs libmosquitto) -lm
$(O)/mqtt/rfid-mqtt-fed: $(MQTT_STAND_IN)

.PHONY: bench-mqtt install-mqtt-settings uninstall-mqtt-settings

bench-mqtt: ## 100 gateways with 10 readers each into one broker, on this machine's loopback
	@scripts/need $(BUILD_PACKAGES) python3 mosquitto mosquitto-clients openssl
	+@$(SUBMAKE) $(O)/mqtt/rfid-mqtt-fed
	@$(subst PYTHONPATH=,PYTHONPATH=tests/cli:,$(RIG)) tests/bench/gateways.py

ifeq ($(WITH_MQTT),y)
tools install-tools: $(O)/bin/rfid-mqtt
guest-tests: $(O)/mqtt/rfid-mqtt-fed

INSTALL_PROGRAMS += $(call into,$(BINDIR),$(O)/bin/rfid-mqtt)
INSTALL_DATA += $(call into,$(SYSTEMDDIR),dist/mqtt/rfid-mqtt.service) \
	userspace/mqtt/rfid-mqtt.bash:$(DATADIR)/bash-completion/completions/rfid-mqtt

# As with readers.conf, but for root's eyes only: it will hold a password.
ifneq ($(SETTINGS_FILE),)
MQTT_SETTINGS := $(dir $(SETTINGS_FILE))mqtt.conf

install-tools: install-mqtt-settings
install-mqtt-settings:
	test -e $(MQTT_SETTINGS) -o -L $(MQTT_SETTINGS) || \
		install -D -m 600 dist/mqtt/mqtt.conf $(MQTT_SETTINGS)

uninstall-tools: uninstall-mqtt-settings
uninstall-mqtt-settings:
	! cmp -s dist/mqtt/mqtt.conf $(MQTT_SETTINGS) || rm $(MQTT_SETTINGS)
endif
else
INSTALL_DATA := $(filter-out %/rfid-mqtt.1,$(INSTALL_DATA))
endif
