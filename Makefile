# `make reproduce` and `make test` first set up .venv from the pins in constraints.txt.
# To choose the interpreter for a new .venv: make test PYTHON=python3.13

ifeq ($(OS),Windows_NT)
PYTHON ?= python
BIN := Scripts
else
# The first of these that is new enough; the system's own python3 often is not.
PYTHON ?= $(shell for python in python3 python3.14 python3.13 python3.12 python3.11 python; do \
	$$python -c "import tomllib" 2>/dev/null && break; done && echo $$python || echo python3)
BIN := bin
endif

RUN := .venv/$(BIN)/python -m
BENCH := .venv-bench/$(BIN)/python -m
INSTALL := pip install --quiet --disable-pip-version-check --constraint constraints.txt
PINS := pyproject.toml constraints.txt

# An inherited backend would keep the figures out of the notebooks.
unexport MPLBACKEND
# Without cached bytecode, every kernel would compile the package again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: reproduce test lint unit nbval fuzz lowest bench pins
.NOTPARALLEL:

reproduce: .venv/installed
	$(RUN) riskrepro reproduce

test: lint unit nbval

lint: .venv/installed-test
	$(RUN) ruff check .
	$(RUN) ruff format --check .
	.venv/$(BIN)/lint-imports --no-logo
	$(RUN) mypy

unit: .venv/installed-test
	$(RUN) pytest -q -n auto --maxprocesses 4 --dist worksteal

nbval: .venv/installed-test
	$(RUN) pytest -q -n auto --maxprocesses 4 --dist loadscope --nbval --nbval-current-env notebooks

fuzz: .venv/installed-test
	$(RUN) pytest -q -n auto tests --hypothesis-profile=long -m fuzz $(ARGS)

lowest: .venv-lowest/installed
	.venv-lowest/$(BIN)/python -m pytest -q -n auto --maxprocesses 4 --dist worksteal $(ARGS)

bench: .venv-bench/installed
	$(BENCH) benchmarks $(ARGS)

# Bring constraints.txt into line with pyproject.toml. ARGS=--upgrade moves every pin forward.
pins: .venv/installed
	$(RUN) $(INSTALL) uv
	$(RUN) uv pip compile --quiet pyproject.toml --extra dask --extra test --universal \
		--python-version 3.11 --fork-strategy fewest --no-annotate \
		--custom-compile-command "make pins" --output-file constraints.txt $(ARGS)

.venv/installed: $(PINS) | .venv/created
	@echo Installing riskrepro into .venv. The first time takes a few minutes.
	$(RUN) $(INSTALL) --editable .
	@echo done > $@

.venv/installed-test: $(PINS) | .venv/created
	@echo Installing riskrepro and its test tools into .venv. The first time takes a few minutes.
	$(RUN) $(INSTALL) --editable ".[test]"
	@echo done > .venv/installed
	@echo done > $@

# The peers go in one at a time, so that one which will not install here costs only its own rows.
PEERS = $(shell .venv-bench/$(BIN)/python -c "import tomllib; \
	print(*tomllib.load(open('pyproject.toml', 'rb'))['project']['optional-dependencies']['bench'])")

.venv-bench/installed: $(PINS) | .venv-bench/created
	@echo Installing riskrepro and its peers into .venv-bench.
	$(BENCH) $(INSTALL) --editable .
	$(foreach peer,$(PEERS),($(BENCH) $(INSTALL) "$(peer)" || echo "Left out: $(peer)") &&) echo done > $@

# Each dependency at the version after its ">=". The test tools are the newest that fit.
.venv-lowest/installed: pyproject.toml | .venv-lowest/created
	@echo Installing riskrepro with its oldest dependencies into .venv-lowest.
	$(@D)/$(BIN)/python -c "import tomllib; p = tomllib.load(open('$<', 'rb'))['project']; \
		print('\n'.join(p['dependencies'] + p['optional-dependencies']['dask']).replace('>=', '=='))" \
		> $(@D)/floors.txt
	$(@D)/$(BIN)/python -m pip install --quiet --constraint $(@D)/floors.txt --editable ".[test]"
	@echo done > $@

# An environment that is there already is used as it is.
.venv/created .venv-bench/created .venv-lowest/created:
	$(if $(wildcard $(@D)/$(BIN)/pip*),,@$(PYTHON) -c "import sys; sys.version_info < (3, 11) and sys.exit( \
		'riskrepro needs Python 3.11 or later. Name one, as in: make PYTHON=python3.12')")
	$(if $(wildcard $(@D)/$(BIN)/pip*),,$(PYTHON) -m venv $(@D))
	@echo done > $@
