# SPDX-License-Identifier: GPL-2.0-or-later
#
# The Python package: its wheel, its static checks, and the test of the ways to install it.

WHEEL_PACKAGES := python3-build python3-setuptools python3-wheel

.PHONY: wheel test-python lint-python-package

# From a copy, since setuptools writes next to the sources.
wheel: ## the Python package, in $(O)/wheel
	@scripts/need $(WHEEL_PACKAGES)
	$(Q)rm -rf $(O)/wheel; mkdir -p $(O)/wheel/source
	$(Q)cp -r --parents pyproject.toml LICENSES docs/python.md userspace/python $(O)/wheel/source
	$(Q)cd $(O)/wheel && $(PYTHON) -m build --wheel --no-isolation --outdir . source >log 2>&1 || \
		{ cat log; exit 1; }
	@ls $(O)/wheel/*.whl

test-python: wheel deb guest ## the Python package from its wheel, a git URL and its .deb
	@scripts/need git python3-pip mypy
	@$(call run_tests,package,test_python)

lint-python: lint-python-package

lint-python-package:
	$(Q)$(PYTHON) -m flake8 --max-line-length 100 userspace/python
	$(Q)$(PYTHON) -m mypy --strict --no-error-summary --python-version 3.9 \
		--cache-dir $(O)/lint/mypy-package $(addprefix userspace/python/,rfid examples tests)
