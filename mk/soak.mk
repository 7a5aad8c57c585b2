# SPDX-License-Identifier: GPL-2.0-or-later
#
# The long runs of what "make test" runs briefly. docs/guarantees.md has their results.

SOAK_CALLS ?= 10000
STRESS_CYCLES ?= 1000
DOOR_PULSES ?= 1000
SEED ?= 1

.PHONY: soak door-soak stress

soak: guest ## SOAK_CALLS calls over a hostile line; SEED picks them, T the protocols
	@$(RIG) tests/cli/soak.py --calls $(SOAK_CALLS) --seed $(SEED) $(T)

door-soak: guest ## DOOR_PULSES openings of a door, with the program, wire, reader and host failing
	@$(RIG) tests/cli/door_soak.py --pulses $(DOOR_PULSES) --seed $(SEED)

stress: guest ## clients against STRESS_CYCLES detaches, unplugging and unloading; try KERNEL=debug
	@RFID_STRESS_CYCLES=$(STRESS_CYCLES) RFID_SEED=$(SEED) \
		$(call run_tests,cli,$(or $(T),cli.test_stress))
