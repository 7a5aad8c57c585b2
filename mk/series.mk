# SPDX-License-Identifier: GPL-2.0-or-later
#
# The driver in the kernel's own tree. docs/upstream.md explains these.

SERIES_PACKAGES := git unifdef python3 python3-yaml python3-jsonschema
SERIES_PYTHON := scripts/series scripts/series_files.py

.PHONY: series test-series netlink-header lint-series

# By way of the environment, since a name may have a quote in it.
series: export SERIES_SENDER = $(SENDER)
series: ## the patches for the newest kernel, in $(O)/series; SENDER='Name <address>' signs them
	@scripts/need $(SERIES_PACKAGES)
	@source=$$(scripts/series-base source) && \
		scripts/series --sender "$$SERIES_SENDER" "$$source" $(O)/series -- $(FORMAT_PATCH)

test-series: series ## apply, check, build and boot them; STEPS=... picks steps
	@scripts/need $(TEST_PACKAGES) rsync perl
	+@$(SUBMAKE) guest-user
	@JOBS=$(JOBS) scripts/series-test $(O) $(STEPS)

netlink-header: | $(LINUX) ## uapi/linux/rfid_netlink.h anew, from uapi/rfid.yaml
	@scripts/need python3-yaml python3-jsonschema
	@scripts/netlink-header $(LINUX) >$(O)/rfid_netlink.h
	@mv $(O)/rfid_netlink.h uapi/linux

lint-python: lint-series
lint-series:
	$(Q)$(PYTHON) -m flake8 --max-line-length 100 $(SERIES_PYTHON)
	$(Q)$(PYTHON) -m mypy --strict --no-error-summary --cache-dir $(O)/lint/mypy-series \
		$(SERIES_PYTHON)
