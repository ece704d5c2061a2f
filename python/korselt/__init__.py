"""Carmichael numbers and pseudoprimes: search for them, keep and check tables of them, and inspect single numbers.

>>> import korselt
>>> korselt.search(2000)
[(561, [3, 11, 17]), (1105, [5, 13, 17]), (1729, [7, 13, 19])]

Bad input raises ValueError, and a file that is missing or damaged OSError.
"""

import os

from . import _native
from ._authors import bases, construct
from ._inspect import inspect
from ._native import VERSION as __version__
from ._plot import Plot
from ._search import least, search, tabulate
from ._table import Table
from ._values import Row

__all__ = [
    "Plot",
    "Row",
    "Table",
    "__version__",
    "bases",
    "construct",
    "inspect",
    "least",
    "search",
    "tabulate",
]

os.register_at_fork(before=_native.before_fork, after_in_child=_native.after_fork_in_child)
