# The system's first, if it can make an environment: pyenv's default builds are not optimised, and run slower.
SYSTEM_PYTHON := /usr/bin/python3.11
PYTHON ?= $(shell { $(SYSTEM_PYTHON) -c 'import ensurepip' 2>/dev/null && echo $(SYSTEM_PYTHON); } \
	|| command -v python3.11 || command -v python3)
BIN := .venv/bin
UV := $(BIN)/uv
UV_INSTALL := $(UV) pip install --quiet --python $(BIN)/python --compile-bytecode
RUNNABLE := .venv/runnable
DEVELOPABLE := .venv/installed
OUT ?= out

.PHONY: install dev rank serve mlflow test lint bench docs lock

# What running needs, at the lock's versions.
install: $(RUNNABLE)

# That, with the extras and the tools for testing.
dev: $(DEVELOPABLE)

$(UV):
	"$(PYTHON)" -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check uv

$(RUNNABLE): pyproject.toml requirements.lock | $(UV)
	$(UV_INSTALL) --constraint requirements.lock --editable .
	touch $@

$(DEVELOPABLE): $(RUNNABLE)
	$(UV_INSTALL) --requirement requirements.lock
	touch $@

RANK_OPTIONS = $(if $(MAPPING),--mapping "$(MAPPING)") $(if $(PROJECT),--project "$(PROJECT)") \
	$(if $(MODEL),--model "$(MODEL)")

# make rank [SURVEY=file] [MAPPING=file] [PROJECT=file] [MODEL=name] [OUT=folder]
rank: $(RUNNABLE)
ifdef SURVEY
	$(BIN)/surveyload rank "$(SURVEY)" --out "$(OUT)" $(RANK_OPTIONS)
else
	test -f "$(OUT)/village/survey.csv" || $(BIN)/surveyload example village "$(OUT)/village"
	$(BIN)/surveyload rank "$(OUT)/village/survey.csv" --project "$(OUT)/village/project.toml" --out "$(OUT)"
endif

serve: $(RUNNABLE)
	$(BIN)/surveyload serve

mlflow: $(RUNNABLE)
	$(BIN)/surveyload models ui

# The tests start many processes, which should not each compile the source.
test: $(DEVELOPABLE)
	OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 PYTHONDONTWRITEBYTECODE= \
		$(BIN)/pytest --numprocesses 2 --dist loadgroup --no-loadscope-reorder

lint: $(DEVELOPABLE)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: $(DEVELOPABLE)
	$(BIN)/python -m benchmarks $(ONLY)

# The generated pages, and the record of the interface that later releases must keep.
docs: $(DEVELOPABLE)
	$(BIN)/python -m tools.reference
	$(BIN)/python -m tools.interface

# Versions that still fit stay as they are. UPGRADE=1 takes the newest of everything.
lock: | $(UV)
	$(UV) pip compile --quiet --universal --python-version 3.11 --all-extras --group dev --no-header --no-annotate \
		$(if $(UPGRADE),--upgrade) --output-file requirements.lock pyproject.toml
