PYTHON ?= python3
CORES ?= 8
BIN := .venv/bin
READY := .venv/.ready

.PHONY: tables setup test lint quick comparison ablations publish notebooks benchmarks peers pins

tables: $(READY)
	$(BIN)/snakemake --cores $(CORES)

setup: $(READY)

$(READY): requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(0 if (3, 11) <= sys.version_info[:2] <= (3, 13) \
		else "ambs needs Python 3.11 to 3.13; name one, as in: make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --no-deps --requirement requirements.txt
	$(BIN)/python -m pip install --quiet --no-deps --editable .
	touch $@

peers: $(READY)
	$(BIN)/python -m pip install --quiet --constraint requirements.txt --editable '.[peers]'

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

test: lint
	$(BIN)/pytest --numprocesses 2 --dist loadfile

quick ablations: $(READY)
	$(BIN)/snakemake --cores $(CORES) $@

comparison: peers
	$(BIN)/snakemake --cores $(CORES) $@

publish: peers
	$(BIN)/snakemake --cores $(CORES) publish publish_comparison publish_ablations

notebooks: $(READY)
	$(BIN)/jupyter notebook notebooks

benchmarks: $(READY)
	$(BIN)/python -m benchmarks

# Needs uv. Run it after changing the dependencies in pyproject.toml.
pins:
	uv pip compile --universal --python-version 3.11 --no-header --no-annotate \
		--extra pipeline --extra slurm --extra notebooks --extra dev \
		--output-file requirements.txt pyproject.toml
