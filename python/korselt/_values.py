"""Writes Python's values as text for the library, and reads its reports. No integer passes through a float."""

import json
import operator
import os
from collections.abc import Iterable
from decimal import Decimal
from typing import Any, SupportsIndex

Row = tuple[int, list[int]]
"""A number, and its prime factors: ascending, with repeats."""

Number = SupportsIndex | str | float
"""An integer of Python, NumPy or Sage; text such as "2^64"; or a float that is exactly what it shows."""

Numbers = Number | Iterable[Number]


def _plain(value: object) -> object:
    """A scalar of NumPy as the value of Python that it stands for."""
    is_scalar = type(value).__module__ == "numpy" and getattr(value, "ndim", None) == 0
    return value.item() if is_scalar and hasattr(value, "item") else value


def text(value: object) -> str:
    """One value."""
    value = _plain(value)
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, str | os.PathLike):
        return os.fsdecode(value)
    if isinstance(value, float):
        if not value.is_integer() or Decimal(float.__repr__(value)) != Decimal(value):
            raise ValueError(
                f"the float {value} is not exactly a whole number; write an integer, such as 10**23"
            )
        return str(int(value))
    if isinstance(value, SupportsIndex):
        # Unlike str, Decimal has no limit on its digits.
        return str(Decimal(operator.index(value)))
    raise TypeError(f"expected an integer or text, not {type(value).__name__}")


def texts(value: object) -> list[str]:
    """One value or several. A range with the step 1 is one value."""
    value = _plain(value)
    if isinstance(value, range) and value.step == 1:
        return [f"{value.start}..{value.stop - 1}"]
    if isinstance(value, Iterable) and not isinstance(value, str | bytes):
        return [item for part in value for item in texts(part)]
    return [text(value)]


def integer(value: Number) -> int:
    """A number that the library takes as it is, and so only in digits."""
    return int(text(value))


def report(document: str) -> dict[str, Any]:
    """A report in JSON, where large integers are strings so that no reader rounds them."""
    return {
        key: item if key == "sha256" else _with_integers(item) for key, item in json.loads(document).items()
    }


def _with_integers(value: object) -> object:
    if isinstance(value, dict):
        return {key: _with_integers(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_with_integers(item) for item in value]
    return int(value) if isinstance(value, str) and value.removeprefix("-").isdigit() else value
