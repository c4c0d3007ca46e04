CARGO ?= cargo
TARGET := $(or $(CARGO_TARGET_DIR),target)
BIN := $(TARGET)/release
VENV := $(TARGET)/lint-venv
PYTHON_FILES = $(shell git ls-files --cached --others --exclude-standard '*.py' '*.pyi')

.PHONY: build bench demo test fuzz lint lint-rust lint-python

build:
	$(CARGO) build --release --locked

demo: build
	$(BIN)/grammarc build corpora/grammars/dates/date.grf --lang corpora/English -o $(TARGET)/dates.gram
	$(BIN)/grammar-run locate $(TARGET)/dates.gram corpora/English/Corpus/canal.txt --format kwic

# SUITES names some of the suites, or an opt-in one: `make bench SUITES=large`.
bench: build
	python3 -B -m scripts.bench --bin $(BIN) --work $(TARGET)/bench $(SUITES)

test:
	$(CARGO) test --workspace --locked
	python3 -B -m scripts.check_docs $(TARGET)/debug

# Runs every fuzz target at once, with a new seed. Findings are saved in $(TARGET)/tmp/fuzz.
FUZZ_SECONDS ?= 300
fuzz:
	FUZZ_SECONDS=$(FUZZ_SECONDS) $(CARGO) test --locked -p grammar-run --test fuzz every_target -- --nocapture

lint: lint-rust lint-python

lint-rust:
	$(CARGO) fmt --all --check
	$(CARGO) clippy --workspace --all-targets --locked -- -D warnings

# Given no file, ruff would look everywhere and mypy would fail.
lint-python: $(VENV)/installed
	$(if $(PYTHON_FILES),$(VENV)/bin/ruff check $(PYTHON_FILES))
	$(if $(PYTHON_FILES),$(VENV)/bin/ruff format --check $(PYTHON_FILES))
	$(if $(PYTHON_FILES),$(VENV)/bin/mypy --strict $(PYTHON_FILES))

$(VENV)/installed: .ci/requirements.txt
	python3 -m venv $(VENV)
	$(VENV)/bin/pip install --quiet --disable-pip-version-check -r $<
	touch $@
