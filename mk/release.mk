# SPDX-License-Identifier: GPL-2.0-or-later
#
# What a release has to pass beside CI. docs/testing.md says what each stage shows.

RELEASE_STAGES := test-first-release test-deb test-upgrade test-install test-python test-boards \
	test-series soak door-soak 'stress KERNEL=debug' test-debug test-fresh bench bench-mqtt

.PHONY: release-check test-first-release test-upgrade

release-check: ## all that CI leaves out, which takes hours
	+@scripts/run-stages $(RELEASE_STAGES)

test-first-release: guest ## the programs, tests and dumps of version 1.0.0 against today's
	@scripts/test-first-release $(O) $(JOBS)

$(O)/first-release/deb: scripts/first-release
	@scripts/first-release $(@D)
	@$(@D)/scripts/build-debs $@

test-upgrade: deb $(O)/first-release/deb ## the packages of version 1.0.0, upgraded to today's
	@scripts/need $(GUEST_PACKAGES)
	+@$(SUBMAKE) guest-tools
	@scripts/system-image upgrade $(O)
	@$(call run_tests,package,test_system*_upgrade)
