"""The last import of the server in forking.py. It does once what every job would do again."""

import gc
import sys

import pipeline.render.write  # noqa: F401
from pipeline.store.environment import software
from pipeline.store.fingerprint import LIBRARIES, library_version

if "numba" in sys.modules:
    from numba.core.registry import cpu_target

    cpu_target.target_context.refresh()
if "matplotlib.figure" in sys.modules:
    import fontTools.subset  # noqa: F401
    import matplotlib.backends.backend_agg
    import matplotlib.backends.backend_pdf  # noqa: F401

software()
for name in LIBRARIES:
    library_version(name)
# The collector would go over the libraries' objects in every job, and so copy their memory.
gc.freeze()
