PYTHON ?= python3
BIN := .venv/bin
NATIVE := $(shell find cascade semirings -name '*.cc' -o -name '*.h')
DATA ?= ../shared/data
WITH_TOOLS := PATH="$(CURDIR)/$(BIN):$$PATH"
SECONDS ?= 300
SEED ?= 0
VERSIONS ?= lowest 3.11 3.12 3.13
TESTS ?= -n auto --maxprocesses 4 --dist loadfile

# Between them, these reach every module of the extension. Large inputs take long, and reach no more.
# The process that reads FAR files limits its address space, which the sanitizer cannot bear.
SANITIZED_TESTS := -m 'not corpora' \
	-k 'not (thousand or larger or a_long_ or multiply or general_english or test_openfst)' \
	--deselect tests/engine/test_component.py::test_files_and_archives_are_read \
	tools/sanitized $(addprefix tests/, sources/acoustic/sphinx/test_scores.py sources/align \
	sources/lm sources/phrase systems/phrase/test_moses.py systems/phrase/test_phrase_cascade.py \
	engine model/test_request.py \
	inputs/test_audio_shorten.py inputs/test_lattices.py released/test_saved_models.py \
	tasks/tuning/test_line_search.py)

# The tests run recipes, which must not take this Make's -j.
unexport MAKEFLAGS

.PHONY: demo test sanitized-build sanitize fuzz check-install check-versions bench lint format clean

demo: .venv/installed
	$(BIN)/cascade demo

test: .venv/test-tools
	$(BIN)/pytest -n auto --maxprocesses 4 --dist loadfile

sanitized-build: .venv/build-tools
	$(WITH_TOOLS) tools/sanitized/run

# A sanitizer's report ends the process. pytest's usual capture and its fault handler would lose it.
sanitize: .venv/test-tools sanitized-build
	$(WITH_TOOLS) tools/sanitized/run -m pytest --capture=sys -p no:faulthandler $(SANITIZED_TESTS)

# TARGETS="arpa plf" picks some. CASES=100 tries that many of each, and not as many as fit in
# SECONDS. REPLAY=folder tries a saved finding again. The sanitizer sees only what malloc gives.
fuzz: .venv/installed sanitized-build
	$(WITH_TOOLS) PYTHONMALLOC=malloc ASAN_OPTIONS=max_allocation_size_mb=1000 \
		tools/sanitized/run -m tools.fuzz $(TARGETS) --seed $(SEED) \
		$(if $(CASES),--cases $(CASES),--seconds $(SECONDS)) $(if $(REPLAY),--replay "$(REPLAY)")

check-install: .venv/installed
	tools/check_install.sh

# VERSIONS="lowest 3.13" and TESTS="tests/io tests/cli" pick some.
check-versions:
	tools/check_versions.sh "$(VERSIONS)" $(TESTS)

# MOSES=tree and MOSES2=program add those peers; TOPICS="speech text" runs only some rows.
bench: .venv/peers .venv/ctc-peers/installed
	CTC_PEERS=.venv/ctc-peers/bin/python \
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

# $(call install,GROUPS,MORE) installs those groups of pyproject.toml, and more packages. An older
# wheel is better than a newer release that must be compiled, as pocketsphinx must on Python 3.12.
define install
$(BIN)/python tools/requirements.py $(1) >$@.txt
$(BIN)/pip install --quiet --prefer-binary --requirement $@.txt $(2)
touch $@
endef

.venv/build-tools:
	@$(PYTHON) tools/check_platform.py
	$(PYTHON) -m venv .venv
	$(call install,build,cmake ninja)

# With the build tools in the environment, a change to the C++ compiles only what it touches.
.venv/extension: .venv/build-tools pyproject.toml CMakeLists.txt $(NATIVE)
	@echo "Installing Cascade and compiling its C++. The first time takes a few minutes."
	$(WITH_TOOLS) $(BIN)/pip install --quiet --no-build-isolation --no-deps --editable .
	touch $@

.venv/installed: pyproject.toml | .venv/extension
	$(call install,run)

.venv/test-tools: .venv/installed
	$(call install,run test)

.venv/linters: .venv/test-tools
	$(call install,lint)

# pyctcdecode needs NumPy 1, so the CTC decoders have an environment of their own.
.venv/ctc-peers/installed: .venv/installed
	$(BIN)/python -m venv $(@D)
	$(@D)/bin/pip install --quiet "numpy<2" pyctcdecode==0.5.0 flashlight-text==0.0.7 kenlm
	touch $@

.venv/peers: .venv/installed
	$(call install,run bench)
