# SPDX-License-Identifier: GPL-2.0-or-later
#
# The part of librfid that librfid-formats.h declares.

FORMATS_HEADER := userspace/formats/librfid-formats.h
FORMATS_MAP := userspace/formats/librfid-formats.map

$(O)/obj/userspace/formats/%.o: PART_CFLAGS = -fPIC -fvisibility=hidden

# The library takes from the archive what its public functions need.
$(LIBRFID): $(call objects,userspace/formats/api) $(O)/obj/formats.a $(FORMATS_MAP)
$(LIBRFID): private LINK += -Wl,--version-script=$(FORMATS_MAP) $(JSON_LIBS)

# Objects from before these flags cannot go into a shared library.
$(call objects,userspace/formats): mk/formats.mk

.PHONY: lint-formats-c lint-formats-doc
lint-uapi: lint-formats-c
lint-kernel-doc: lint-formats-doc

lint-formats-c:
	$(Q)set -e; for compiler in 'gcc -xc -std=c99' 'g++ -xc++ -std=c++11'; do \
		$$compiler -Wall -Wextra -Werror -Iuapi -Iuserspace/lib -fsyntax-only \
			-include $(FORMATS_HEADER) /dev/null; \
	done

lint-formats-doc: | $(LINUX)
	$(Q)$(LINUX)/scripts/kernel-doc -none -Werror -Wall $(FORMATS_HEADER)
