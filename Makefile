PYTHON ?= python3
EXTRAS ?= test
BIN := .venv/bin

.PHONY: run test test-hosting test-browser test-corpus test-stress test-cluster lint bench

run: .venv/installed-$(EXTRAS)
	$(BIN)/lsdp demo $(ARGS)

test: .venv/installed-$(EXTRAS)
	$(BIN)/pytest -n auto -m "not corpus and not stress" --ignore=tests/browser --ignore=tests/hosting $(ARGS)

test-hosting: .venv/installed-$(EXTRAS)
	$(BIN)/pytest -n auto -m "not corpus and not stress" tests/hosting $(ARGS)

test-browser: .venv/installed-$(EXTRAS)
	$(BIN)/pytest -n auto -m "not corpus" tests/browser $(ARGS)

test-corpus: .venv/installed-$(EXTRAS)
	$(BIN)/pytest -n auto -m corpus $(ARGS)

test-stress: .venv/installed-$(EXTRAS)
	$(BIN)/pytest -n auto -m stress $(ARGS)

test-cluster: .venv/installed-test,mysql
	$(BIN)/python -m tests.cluster

lint: .venv/installed-test,lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	LSDP_HOME=.mypy_cache/home $(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/djlint --lint templates

bench: .venv/installed-test,mysql
	$(BIN)/python -m tests.bench $(ARGS)

.venv/installed-%: pyproject.toml constraints.txt
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --constraint constraints.txt --editable ".[$*]"
	$(BIN)/python -m compileall -q customisation generator lsdp
	touch $@
