"""Life insurance contracts and French insurance law as readable rules, projected over policies and scenarios."""

from ._faults import AvenantError, AvenantWarning, Fault
from ._native import VERSION as __version__
from ._product import Product, compare, explain, load, run, solvency, study
from ._results import Comparison, Explanation, Run, Study

__all__ = [
    "AvenantError",
    "AvenantWarning",
    "Comparison",
    "Explanation",
    "Fault",
    "Product",
    "Run",
    "Study",
    "__version__",
    "compare",
    "explain",
    "load",
    "run",
    "solvency",
    "study",
]
