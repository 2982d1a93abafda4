PYTHON ?= python3
BIN := .venv/bin
NATIVE := $(shell find cascade semirings -name '*.cc' -o -name '*.h')

.PHONY: demo test lint format clean

demo: .venv/installed
	$(BIN)/cascade demo

test: .venv/installed
	$(BIN)/pytest

lint: .venv/linters
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/clang-format --dry-run --Werror $(NATIVE)

format: .venv/linters
	$(BIN)/ruff check --fix-only
	$(BIN)/ruff format
	$(BIN)/clang-format -i $(NATIVE)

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

.venv/linters: .venv/installed
	PATH="$(CURDIR)/$(BIN):$$PATH" $(BIN)/pip install --quiet --no-build-isolation --editable '.[lint]'
	touch $@
