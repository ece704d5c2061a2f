"""Single numbers."""

from typing import Any

from . import _native
from ._keywords import settings
from ._values import Number, Numbers, report, text


def inspect(
    n: Number,
    *,
    bases: Numbers = (2, 3, 5),
    parameters: Numbers | None = None,
    effort: Number | None = None,
    terms: bool = False,
) -> dict[str, Any]:
    """Say everything about a number from 2 up, with the keys of `korselt inspect --json` and with integers.

    `parameters` are those of the Lucas tests. `effort` limits the steps of factoring, and what that leaves
    unknown is None. `korselt inspect --help` defines the keys.
    With `terms`, each Lucas test lists the terms of U and V that it compares.

    >>> found = inspect(1729)
    >>> found["factors"]["primes"], found["carmichael"], found["lambda"]
    ([7, 13, 19], True, 36)
    """
    options = settings({"bases": bases, "parameters": parameters, "effort": effort, "terms": terms})
    return report(_native.inspect(text(n), options))
