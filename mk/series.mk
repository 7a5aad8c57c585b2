# SPDX-License-Identifier: GPL-2.0-or-later
#
# The driver in the kernel's own tree. docs/upstream.md explains these.

.PHONY: netlink-header

netlink-header: | $(LINUX) ## uapi/linux/rfid_netlink.h anew, from uapi/rfid.yaml
	@scripts/need python3-yaml python3-jsonschema
	@scripts/netlink-header $(LINUX) >$(O)/rfid_netlink.h
	@mv $(O)/rfid_netlink.h uapi/linux
