PYTHON ?= python3
CORES ?= all
# Settings for the workflow, such as CONFIG="scale=full data=/some/folder".
CONFIG ?=
RUN = .venv/bin/python -m
READY = .venv/.installed

.PHONY: results test test-quick lint exhibits certify check-tables verify data clean
# `make -j data results` must fetch first.
.NOTPARALLEL:

# The timespan keeps the scheduler idle on a long run: see docs/workflow.md.
results: $(READY)
	$(RUN) snakemake --cores $(CORES) --max-jobs-per-timespan 1000/5s $(if $(CONFIG),--config $(CONFIG))

# Files are dealt out in the order of tests/conftest.py, which puts the slowest first.
test: $(READY)
	$(RUN) pytest -n 2 --dist loadfile --no-loadscope-reorder

# Under a minute. Add the tests of your change: make test-quick TESTS=tests/methods/wbs_cov
test-quick: $(READY)
	$(RUN) pytest -q tests/panel tests/factors tests/results tests/montecarlo/test_run.py $(TESTS)

lint: $(READY)
	$(RUN) ruff check .
	$(RUN) ruff format --check .
	$(RUN) mypy
	.venv/bin/lint-imports

exhibits: $(READY)
	$(RUN) snakemake --cores $(CORES) --config scale=full simulate=false $(CONFIG)

certify: $(READY)
	$(RUN) pipeline.workflow.certify cores=$(CORES) $(CONFIG)

check-tables: $(READY)
	$(RUN) pipeline.workflow.check_tables cores=$(CORES) $(CONFIG)

verify: $(READY)
	$(RUN) pipeline.workflow.verify $(CONFIG)

data: $(READY)
	$(RUN) pipeline.datasets.download $(if $(VINTAGE),--vintage $(VINTAGE)) \
		$(patsubst data=%,--folder %,$(filter data=%,$(CONFIG)))

clean:
	rm -rf results report .snakemake figures/smoke figures/quick tables/smoke tables/quick

$(READY): requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: make PYTHON=python3.11 ...")'
	$(PYTHON) -m venv .venv
	$(RUN) pip install --quiet -r requirements.txt -e .
	touch $@
