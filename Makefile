CARGO ?= cargo
TARGET := $(or $(CARGO_TARGET_DIR),target)
PROFILE ?= release
BIN := $(TARGET)/$(if $(filter dev,$(PROFILE)),debug,$(PROFILE))
VENV := $(TARGET)/lint-venv
TEST_VENV := $(TARGET)/test-venv
TEST = $(CARGO) test --workspace --locked
PYTHON_FILES = $(shell git ls-files --cached --others --exclude-standard '*.py' '*.pyi')

.PHONY: build bench demo test fuzz lint lint-rust lint-python

build:
	$(CARGO) build --profile $(PROFILE) --locked

.PHONY: install archive wheel dist check-install

PREFIX ?= /usr/local
SHARE = $(DESTDIR)$(PREFIX)/share
DIST := $(TARGET)/dist
VERSION = $(shell sed -n 's/^version = "\(.*\)"/\1/p' Cargo.toml)
ARCHIVE = grammarc-$(VERSION)-$(shell rustc --print host-tuple)

install: build
	install -d "$(DESTDIR)$(PREFIX)/bin" "$(SHARE)/man/man1" "$(SHARE)/doc/grammarc" \
	    "$(SHARE)/bash-completion/completions" "$(SHARE)/zsh/site-functions" "$(SHARE)/fish/vendor_completions.d"
	install -m 644 README.md LICENSE-MIT LICENSE-APACHE "$(SHARE)/doc/grammarc"
	set -e; umask 022; for program in grammarc grammar-run; do \
	    install -m 755 $(BIN)/$$program "$(DESTDIR)$(PREFIX)/bin"; \
	    $(BIN)/$$program man "$(SHARE)/man/man1"; \
	    $(BIN)/$$program completions bash > "$(SHARE)/bash-completion/completions/$$program"; \
	    $(BIN)/$$program completions zsh > "$(SHARE)/zsh/site-functions/_$$program"; \
	    $(BIN)/$$program completions fish > "$(SHARE)/fish/vendor_completions.d/$$program.fish"; \
	done

dist: archive wheel

archive:
	rm -rf $(DIST)/grammarc-*
	$(MAKE) install DESTDIR= PREFIX=$(DIST)/$(ARCHIVE)
	tar -czf $(DIST)/$(ARCHIVE).tar.gz -C $(DIST) $(ARCHIVE)
	rm -r $(DIST)/$(ARCHIVE)

wheel:
	rm -f $(DIST)/*.whl
	python3 -m venv $(TARGET)/wheel-venv
	MATURIN_PEP517_ARGS="--profile $(PROFILE) --locked" \
	    $(TARGET)/wheel-venv/bin/pip wheel --quiet --no-deps --wheel-dir $(DIST) ./runtime/python

# This compiles the project several times, so .ci/run leaves it out. CHECKS names some: `CHECKS="archive wheel"`.
check-install: dist
	python3 -B -m scripts.check_install --profile $(PROFILE) --target $(TARGET) $(CHECKS)

demo: build
	$(BIN)/grammarc build corpora/grammars/dates/date.grf --lang corpora/English -o $(TARGET)/dates.gram
	$(BIN)/grammar-run locate $(TARGET)/dates.gram corpora/English/Corpus/canal.txt --format kwic

# SUITES names some of the suites, or an opt-in one: `make bench SUITES=large`.
bench: build
	$(CARGO) build --profile $(PROFILE) --locked -p grammar-run --example calls
	python3 -B -m scripts.bench --bin $(BIN) --work $(TARGET)/bench $(SUITES)

test:
	$(TEST)
	python3 -B -m scripts.check_docs $(TARGET)/debug

# `cargo build` would compile them once more, because the tests turn on other features of shared dependencies.
.PHONY: test-programs venvs
test-programs:
	$(TEST) --no-run --quiet

venvs: $(VENV)/installed $(TEST_VENV)/installed

# Needs Chromium. CHROMIUM names another program of its family.
.PHONY: test-html
test-html: test-programs
	python3 -B -m scripts.check_html $(TARGET)/debug

# The Spark tests need Java 17 or later.
.PHONY: test-python
test-python: test-programs $(TEST_VENV)/installed
	rm -rf $(TARGET)/test-wheel
	$(TEST_VENV)/bin/maturin build --locked --profile dev --compatibility linux -m runtime/python/Cargo.toml -o $(TARGET)/test-wheel
	$(TEST_VENV)/bin/pip install --quiet --disable-pip-version-check --force-reinstall --no-deps $(TARGET)/test-wheel/*.whl
	GRAMMARC_BIN=$(abspath $(TARGET))/debug $(TEST_VENV)/bin/pytest -q -p no:cacheprovider runtime/python/tests

$(TEST_VENV)/installed: runtime/python/tests/requirements.txt
	python3 -m venv $(TEST_VENV)
	$(TEST_VENV)/bin/pip install --quiet --disable-pip-version-check --no-compile -r $<
	touch $@

# Runs each fuzz target on a processor of its own, with a new seed. Findings are saved in $(TARGET)/tmp/fuzz.
FUZZ_SECONDS ?= 300
fuzz:
	FUZZ_SECONDS=$(FUZZ_SECONDS) $(CARGO) test --locked -p grammar-run --test fuzz every_target -- --nocapture

lint: lint-rust lint-python

lint-rust:
	$(CARGO) fmt --all --check
	$(CARGO) clippy --workspace --all-targets --locked -- -D warnings
	$(CARGO) clippy -p grammar-run --no-default-features --locked -- -D warnings

# Given no file, ruff would look everywhere and mypy would fail.
lint-python: $(VENV)/installed
	$(if $(PYTHON_FILES),$(VENV)/bin/ruff check $(PYTHON_FILES))
	$(if $(PYTHON_FILES),$(VENV)/bin/ruff format --check $(PYTHON_FILES))
	$(if $(PYTHON_FILES),$(VENV)/bin/mypy --strict $(filter-out runtime/python/tests/%,$(PYTHON_FILES)))

$(VENV)/installed: .ci/requirements.txt
	python3 -m venv $(VENV)
	$(VENV)/bin/pip install --quiet --disable-pip-version-check -r $<
	touch $@
