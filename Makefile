PYTHON ?= $(shell command -v python3.11 || command -v python3)
BIN := .venv/bin
INSTALLED := .venv/installed
OUT ?= out

.PHONY: install rank serve mlflow test lint bench docs lock

install: $(INSTALLED)

$(INSTALLED): pyproject.toml requirements.lock
	"$(PYTHON)" -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check uv
	$(BIN)/uv pip install --quiet --python $(BIN)/python --compile-bytecode -r requirements.lock
	$(BIN)/uv pip install --quiet --python $(BIN)/python --no-deps --editable .
	touch $@

RANK_OPTIONS = $(if $(MAPPING),--mapping "$(MAPPING)") $(if $(PROJECT),--project "$(PROJECT)") \
	$(if $(MODEL),--model "$(MODEL)")

# make rank [SURVEY=file] [MAPPING=file] [PROJECT=file] [MODEL=name] [OUT=folder]
rank: $(INSTALLED)
ifdef SURVEY
	$(BIN)/surveyload rank "$(SURVEY)" --out "$(OUT)" $(RANK_OPTIONS)
else
	test -f "$(OUT)/village/survey.csv" || $(BIN)/surveyload example village "$(OUT)/village"
	$(BIN)/surveyload rank "$(OUT)/village/survey.csv" --project "$(OUT)/village/project.toml" --out "$(OUT)"
endif

serve: $(INSTALLED)
	$(BIN)/surveyload serve

mlflow: $(INSTALLED)
	$(BIN)/surveyload models ui

test: $(INSTALLED)
	OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/pytest --numprocesses 2 --dist loadgroup

lint: $(INSTALLED)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: $(INSTALLED)
	$(BIN)/python -m benchmarks $(ONLY)

# The generated pages, and the record of the interface that later releases must keep.
docs: $(INSTALLED)
	$(BIN)/python -m tools.reference
	$(BIN)/python -m tools.interface

lock: $(INSTALLED)
	$(BIN)/uv lock
	$(BIN)/uv export --frozen --no-emit-project --no-header --all-extras --no-hashes --no-annotate > requirements.lock
