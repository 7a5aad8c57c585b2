# SPDX-License-Identifier: GPL-2.0-or-later
#
# The frozen interfaces. tests/abi/pins.txt says what they are, and "make test" compares.

# The kernel's ynl needs these.
TEST_PACKAGES += python3-yaml python3-jsonschema

ifeq ($(origin KINDS),file)
KINDS += abi
endif

.PHONY: test-abi

test-abi: ## the pins of the headers, the netlink spec and the library alone
	@scripts/need $(BUILD_PACKAGES) python3-yaml python3-jsonschema
	+@$(SUBMAKE) $(LIBRFID) $(LINUX)
	@$(call run_tests,abi)
