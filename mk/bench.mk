# SPDX-License-Identifier: GPL-2.0-or-later
#
# Speed and size against the physical limit and a plain client. See docs/performance.md.

.PHONY: bench

bench: guest ## the benchmark; T=PATTERN picks rows, LINE=uart|usb|pty the line for transfers
	@$(RIG) tests/bench/bench.py $(if $(LINE),--line $(LINE)) $(foreach t,$(T),'$(t)')
