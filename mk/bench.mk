# SPDX-License-Identifier: GPL-2.0-or-later
#
# Speed and size against the physical limit and a plain client. See docs/performance.md.

.PHONY: bench

bench: guest ## the benchmark; T=PATTERN picks rows, CLOCK=real|counted one guest, LINE=uart|usb a line
	@$(RIG) tests/bench/bench.py $(if $(LINE),--line $(LINE)) $(if $(CLOCK),--clock $(CLOCK)) \
		$(foreach t,$(T),'$(t)')
