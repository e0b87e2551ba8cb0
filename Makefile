PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/bin
SOURCES := Cargo.toml Cargo.lock pyproject.toml $(shell find rust -name '*.rs' -o -name Cargo.toml)

# Cargo is started with MAKEFLAGS empty, as it cannot reach the job server named there.
# One interpreter for every build, so that they share their compiled crates.
export PYO3_PYTHON := $(abspath $(BIN)/python)
export VIRTUAL_ENV := $(abspath $(VENV))

.PHONY: demo test lint types rust-tests python-tests wheel-test install-test cross-test docs bench format

demo: $(VENV)/built
	$(BIN)/seqmax solve events examples/views.csv -k 6 --titles examples/lessons.csv

# The slow native build runs beside the checks that do not need it.
test: $(VENV)/test-tools
	$(MAKE) --jobs=2 $(VENV)/built lint rust-tests
	$(MAKE) --jobs=2 types wheel-test docs
	$(MAKE) python-tests

lint: $(VENV)/test-tools
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	cargo fmt --check
	MAKEFLAGS= cargo clippy --locked --workspace --all-targets --target-dir target/checks -- -D warnings

types: $(VENV)/test-tools $(VENV)/built
	$(BIN)/mypy
	$(BIN)/python -m mypy.stubtest --mypy-config-file .ci/stubtest.ini seqmax._native

rust-tests:
	MAKEFLAGS= cargo test --locked --package seqmax-core --target-dir target/checks

python-tests: $(VENV)/test-tools $(VENV)/built
	$(BIN)/pytest --numprocesses=2 --quiet

wheel-test: $(VENV)/built
	rm -rf dist
	MAKEFLAGS= $(BIN)/maturin build --release --locked --out dist
	$(BIN)/python .ci/check_install.py dist/*.whl

# Each of these compiles from scratch, which is why `make test` leaves them out.
install-test: wheel-test
	$(BIN)/maturin sdist --out dist
	$(BIN)/python .ci/check_install.py dist/*.tar.gz git+file://$(CURDIR)

docs: $(VENV)/docs-tools
	$(BIN)/zensical build --clean --strict

cross-test:
	MAKEFLAGS= .ci/cross-test

bench: $(VENV)/bench-tools $(VENV)/built
	cargo bench --locked --package seqmax-benches
	$(BIN)/python benches/compare.py

format: $(VENV)/test-tools
	$(BIN)/ruff format
	cargo fmt

$(VENV)/created:
	@$(PYTHON) -m venv $(VENV)
	@$(BIN)/python -m pip install --quiet --no-compile "pip>=25.1" "maturin>=1.9,<2"
	@touch $@

# What cargo and pip have to say is shown only if they fail.
$(VENV)/built: $(VENV)/created $(SOURCES)
	@echo "Compiling seqmax into $(VENV), which takes a minute or two"
	@MAKEFLAGS= PIP_COMPILE=0 $(BIN)/maturin develop --release --locked > $(VENV)/build.log 2>&1 \
		|| { cat $(VENV)/build.log; exit 1; }
	@touch $@

.PRECIOUS: $(VENV)/%-tools
$(VENV)/%-tools: $(VENV)/created pyproject.toml
	$(BIN)/python -m pip install --quiet --no-compile --group $*
	touch $@
