PYTHON ?= python3
CORES ?= all
# Settings for the workflow, such as CONFIG="scale=full data=/some/folder".
CONFIG ?=
RUN = .venv/bin/python -m
READY = .venv/.installed

.PHONY: results test lint exhibits certify verify data clean

results: $(READY)
	$(RUN) snakemake --cores $(CORES) $(if $(CONFIG),--config $(CONFIG))

test: $(READY)
	$(RUN) pytest -n 2 --dist loadfile

lint: $(READY)
	$(RUN) ruff check .
	$(RUN) ruff format --check .
	$(RUN) mypy

exhibits: $(READY)
	$(RUN) snakemake --cores $(CORES) --config scale=full simulate=false $(CONFIG)

certify: $(READY)
	$(RUN) pipeline.workflow.certify cores=$(CORES) $(CONFIG)

verify: $(READY)
	$(RUN) pipeline.workflow.verify $(CONFIG)

data: $(READY)
	$(RUN) pipeline.datasets.download $(if $(VINTAGE),--vintage $(VINTAGE))

clean:
	rm -rf results report .snakemake figures/smoke figures/quick tables/smoke tables/quick

$(READY): requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: make PYTHON=python3.11 ...")'
	$(PYTHON) -m venv .venv
	$(RUN) pip install --quiet -r requirements.txt -e .
	touch $@
