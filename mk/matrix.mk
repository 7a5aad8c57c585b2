# SPDX-License-Identifier: GPL-2.0-or-later
#
# Beyond one kernel: the matrix, coverage, and the ways in which the driver gets installed.

MATRIX := 6.12 newest arm compat
SMOKE = $(shell sed '/^\#/d' tests/vm/smoke.list)
CHECKED = $(shell sed '/^\#/d' tests/vm/checked.list)
MIN_COVERAGE := 90

.PHONY: test-all test-builds coverage deb test-deb test-install test-fresh

test-all: ## chosen tests on 6.12, the newest kernel, ARM and 32-bit programs; partial builds
	+@failed=; for kernel in $(MATRIX); do \
		echo "== $$kernel"; \
		$(MAKE) test KERNEL=$$kernel KINDS='selftests cli' T='$(or $(T),$(SMOKE))' || \
			failed="$$failed $$kernel"; \
	done; \
	$(if $(T),,echo "== builds"; $(MAKE) test-builds || failed="$$failed builds";) \
	[ -z "$$failed" ] || { echo "test-all failed on:$$failed"; exit 1; }

test-builds: guest
	@scripts/need scdoc $(PACKAGES_armhf)
	+@$(MAKE) -s $(O)/cache/kernel-arm
	@$(call run_tests,package,test_builds test_wrap)

coverage: ## the module's tests on the checking kernel, and the share of kernel/ that they ran
	@[ ! -d $(O)/obj/unit ] || find $(O)/obj/unit -name '*.gcda' -delete
	+@$(MAKE) test KERNEL=debug KINDS='unit selftests cli' T='$(or $(T),$(CHECKED))'
	@$(RIG) -m rig.coverage $(MIN_COVERAGE)

deb: ## the Debian packages, in $(O)/deb
	@scripts/build-debs $(O)/deb

test-deb: deb ## the packages in a Debian system with systemd, udev and DKMS
test-install: ## the same for a clone and "make install"
test-deb test-install: test-%:
	@scripts/need $(GUEST_PACKAGES)
	+@$(SUBMAKE) guest-tools
	@scripts/system-image $* $(O)
	@$(call run_tests,package,test_system*_$*)

test-fresh: ## demo and test in a Debian root that has only make and git
	@scripts/test-fresh '$(T)'
