"""Tables in files."""

from __future__ import annotations

import copy
import operator
import os
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from typing import TYPE_CHECKING, Any, SupportsIndex, overload

from . import _native
from ._keywords import Conditions, Path, Settings, Text, settings, showing
from ._plot import Plot
from ._values import Number, Row, integer, report, text

if TYPE_CHECKING:
    import numpy
    import pandas
    from typing_extensions import Unpack


class Table(Sequence[Row]):
    """A run directory, an HDF5 table or a text file, as a sequence of rows (n, factors) in ascending order.

    Iterating streams it in constant memory. `len(table)`, `table[i]`, `table[i:j]` and `n in table` read a
    few blocks of a stored table, but text from its start. Positions count from 0.

    A stored table knows what it holds. Text is taken to hold Carmichael numbers, unless the keywords say
    otherwise. They are the flags of those names in `korselt verify --help`.
    """

    @showing(Text)
    def __init__(self, path: Path, **description: Unpack[Text]) -> None:
        self.path = os.fspath(path)
        self._description = settings(description, Text)
        self._filters: list[Settings] = []
        self._file = _native.Table(path, self._description)
        self._length: int | None = None

    def __getstate__(self) -> dict[str, Any]:
        """A copy or a pickle holds the path of the table, and none of its rows."""
        return {**vars(self), "_file": self._file.path()}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self._file = _native.Table(state["_file"], self._description)
        for conditions in self._filters:
            self._file = self._file.filter(conditions)

    def __repr__(self) -> str:
        return f"<korselt.Table {self.path!r}: {self._file.title()}>"

    def __iter__(self) -> Iterator[Row]:
        return chain.from_iterable(self._file.batches())

    def __len__(self) -> int:
        if self._length is None:
            self._length = self._file.count()
        return self._length

    @overload
    def __getitem__(self, position: SupportsIndex) -> Row: ...

    @overload
    def __getitem__(self, position: slice) -> list[Row]: ...

    def __getitem__(self, position: SupportsIndex | slice) -> Row | list[Row]:
        if isinstance(position, slice):
            chosen = range(len(self))[position]
            if not chosen:
                return []
            first, last = sorted([chosen[0], chosen[-1]])
            return self._file.range(first, last + 1)[:: chosen.step]
        if not -len(self) <= operator.index(position) < len(self):
            raise IndexError(f"the table has {len(self)} rows")
        index = operator.index(position) % len(self)
        return self._file.range(index, index + 1)[0]

    def __reversed__(self) -> Iterator[Row]:
        block = 1 << 16
        for start in reversed(range(0, len(self), block)):
            yield from reversed(self[start : start + block])

    def __contains__(self, n: object) -> bool:
        """Whether it has a number. One beyond the table's bound gets a warning."""
        if isinstance(n, tuple | list):
            raise TypeError("ask for the number alone, without its factors")
        digits = text(n)
        return not digits.startswith("-") and self._file.contains(digits)

    @showing(Conditions)
    def where(self, **conditions: Unpack[Conditions]) -> Table:
        """The rows that meet some conditions, as a Table. Nothing is read or copied until it is used.

        >>> tabulate(10**6, out="small").where(factors=3, primes="3 mod 4")[0]
        (8911, [7, 19, 67])
        """
        given = settings(conditions, Conditions)
        narrowed = copy.copy(self)
        narrowed._filters = [*self._filters, given]
        narrowed._file = self._file.filter(given)
        narrowed._length = None
        return narrowed

    def verify(self, *, audit: Number = 0, seed: Number | None = None, counts: bool = True) -> dict[str, Any]:
        """Prove every row, and return the keys of `korselt verify --json`, with integers.

        A fault raises nothing: `verified` is then False. `audit` recomputes so many units of the search, and
        `counts=False` compares nothing that is published. After `where`, the whole file is verified.

        >>> tabulate(10**6, out="small").verify()["complete_below"]
        1000000
        """
        return report(
            self._file.verify(bool(counts), integer(audit), None if seed is None else integer(seed))
        )

    def stats(
        self,
        *,
        moduli: Iterable[Number] | None = None,
        crossover: Number | None = None,
        sylow: bool = False,
        sylow_bases: Iterable[Number] = (2, 3, 5),
    ) -> dict[str, Any]:
        """Count it as papers do, and return the keys of `korselt stats --json`, with integers.

        >>> tabulate(10**6, out="small").stats()["decades"][-1]["count"]
        43
        """
        counted = self._file.stats(
            None if moduli is None else [integer(modulus) for modulus in moduli],
            None if crossover is None else integer(crossover),
            sorted({integer(base) for base in sylow_bases}) if sylow else None,
        )
        return report(counted)

    def plot(self) -> Plot:
        """Draw its counts below each power of ten, and their growth exponent."""
        return Plot(self._file.plot())

    def to_numpy(self) -> numpy.ndarray[Any, Any]:
        """Its numbers, without their factors. The dtype is int64 if all fit, and otherwise object.

        Both are exact, where `numpy.array` makes floats of a list with numbers on both sides of 2^63.
        """
        return _exact_array([n for n, _ in self])

    def to_pandas(self) -> pandas.DataFrame:
        """Its rows, in the columns `n` and `factors`. The numbers are as `to_numpy` gives them."""
        import pandas

        rows = list(self)
        numbers = _exact_array([n for n, _ in rows])
        factors = pandas.Series([factors for _, factors in rows], dtype=object)
        return pandas.DataFrame({"n": pandas.Series(numbers, dtype=numbers.dtype), "factors": factors})


def _exact_array(numbers: list[int]) -> numpy.ndarray[Any, Any]:
    import numpy

    # The dtype uint64 would hold more, but NumPy makes floats of it beside any signed integer.
    fits = max(numbers, default=0) < 2**63
    return numpy.array(numbers, dtype=numpy.int64 if fits else object)
