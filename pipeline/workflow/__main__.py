"""One job of the workflow: ``python -m pipeline.workflow RULE OUTPUT DATA_FOLDER``."""

import gc
import sys

# Most of a short job is start-up, and a good part of that is the collector going over the
# libraries' objects again and again, and once more at the exit.
gc.disable()
from pipeline.workflow.job import main  # noqa: E402

gc.freeze()
gc.enable()
main(*sys.argv[1:])
gc.freeze()
