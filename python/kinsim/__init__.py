"""Demographic microsimulation with kinship, checked against a cohort-component projection.

>>> import kinsim
>>> results = kinsim.run("ssa-1997", agents="250k", to=2030)
>>> totals = results["totals"].to_pandas()
"""

from . import _engine
from ._errors import InputError, KinsimError, KinsimWarning
from ._results import Results
from ._run import project, run
from ._validate import Validation, validate

__version__: str = _engine.VERSION

__all__ = [
    "InputError",
    "KinsimError",
    "KinsimWarning",
    "Results",
    "Validation",
    "project",
    "run",
    "validate",
]
