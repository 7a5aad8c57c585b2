# SPDX-License-Identifier: GPL-2.0-or-later
#
# rfid-sim has a folder for each family, and names its headers from its own top.

$(O)/obj/userspace/sim/%.o: PART_CFLAGS = -iquote userspace/sim
$(O)/bin/rfid-sim: $(patsubst %.c,$(O)/obj/%.o,$(wildcard userspace/sim/readers/*/*.c))
