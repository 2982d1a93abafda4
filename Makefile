PYTHON ?= python3
BIN := .venv/bin
NATIVE := $(shell find cascade semirings -name '*.cc' -o -name '*.h')
DATA ?= ../shared/data

.PHONY: demo test check-install bench lint format clean

demo: .venv/installed
	$(BIN)/cascade demo

test: .venv/installed
	$(BIN)/pytest -n auto --maxprocesses 4 --dist loadfile

check-install: .venv/installed
	tools/check_install.sh

# MOSES=tree and MOSES2=program add those peers; TOPICS="speech text" runs only some rows.
bench: .venv/peers
	$(BIN)/python -m tools.bench "$(DATA)" $(TOPICS) --page docs/speed.md \
		$(if $(MOSES),--moses "$(MOSES)") $(if $(MOSES2),--moses2 "$(MOSES2)")

lint: .venv/linters
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/clang-format --dry-run --Werror $(NATIVE) tools/bench/*.cc

format: .venv/linters
	$(BIN)/ruff check --fix-only
	$(BIN)/ruff format
	$(BIN)/clang-format -i $(NATIVE) tools/bench/*.cc

clean:
	rm -rf .venv build

# With the build tools in the environment, a change to the C++ compiles only what it touches.
.venv/build-tools:
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet scikit-build-core nanobind cmake ninja
	touch $@

.venv/installed: .venv/build-tools pyproject.toml CMakeLists.txt $(NATIVE)
	PATH="$(CURDIR)/$(BIN):$$PATH" $(BIN)/pip install --quiet --no-build-isolation --editable '.[test]'
	touch $@

.venv/peers: .venv/installed
	PATH="$(CURDIR)/$(BIN):$$PATH" $(BIN)/pip install --quiet --no-build-isolation --editable '.[bench]'
	touch $@

.venv/linters: .venv/installed
	PATH="$(CURDIR)/$(BIN):$$PATH" $(BIN)/pip install --quiet --no-build-isolation --editable '.[lint]'
	touch $@
