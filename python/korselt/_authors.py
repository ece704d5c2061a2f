"""For the authors of primality tests: choosing bases, and building numbers that fool a test."""

from __future__ import annotations

import json
import warnings
from typing import TYPE_CHECKING

from . import _native
from ._keywords import Definition, Path, settings, showing
from ._progress import Display
from ._values import Number, Numbers, Row, texts

if TYPE_CHECKING:
    from typing_extensions import Unpack


def bases(
    bound: Number,
    *,
    count: Number | None = None,
    hashed: Number | None = None,
    with_: Numbers | None = None,
    table: Path | None = None,
    format: str | None = None,
    dry_run: bool = False,
    threads: Number | None = None,
    progress: bool | None = None,
) -> list[int] | str:
    """Choose bases with which the strong test is right for every n below the bound.

    count    Returns one proven set of so many bases.
    hashed   Returns a table of so many bases, of which a hash of n picks one to follow base 2.
    with_    The bases that the test tries first.
    table    A complete table of pseudoprimes, which spares the search for them.
    format   For a hashed table: "c", "rust" or "python" returns the source of a whole function, and "json" the data.
    dry_run  Returns only a forecast of the cost, in words.

    The test must skip a base that n divides.

    >>> bases(10**6, count=2)
    [2, 3]
    >>> "def is_prime(n: int) -> bool:" in bases(2**32, hashed=64, format="python")
    True
    """
    keywords = {"bound": bound, "count": count, "hashed": hashed, "with_": with_, "table": table}
    others = {"format": format, "dry_run": dry_run, "threads": threads}
    with Display(progress) as display:
        text = _native.bases(settings({**keywords, **others}), display)
    return text if dry_run or format is not None else [int(base) for base in json.loads(text)]


@showing(Definition)
def construct(
    *limits: Number,
    bits: Number | None = None,
    rows: Number = 1,
    seed: Number | None = None,
    threads: Number | None = None,
    progress: bool | None = None,
    **definition: Unpack[Definition],
) -> list[Row]:
    """Build `rows` numbers of a kind, with up to 4096 bits, and return them as rows (n, factors).

    `construct(a, b)` gives numbers with a <= n < b, and `bits` those of exactly that size. The kind is given as
    for `search`. The same `seed` gives the same rows. A warning tells if some factors are only probable primes.

    >>> [(n, factors)] = construct(bits=128, kind="strong", bases=[2, 3], seed=1)
    >>> n.bit_length(), len(factors), pow(3, n - 1, n)
    (128, 3, 1)
    """
    if len(limits) > 2:
        raise TypeError("give an end, or a start and an end; give everything else by keyword")
    start, end = [None] * (2 - len(limits)) + [texts(limit)[0] for limit in limits]
    own = settings({"bits": bits, "rows": rows, "seed": seed, "threads": threads})
    with Display(progress) as display:
        numbers = _native.construct([start, end], own + settings(definition, Definition), display)
    if not all(is_proven for _, _, is_proven in numbers):
        warnings.warn(
            "some factors are probable primes, which pass the Baillie-PSW test but have no proof",
            stacklevel=2,
        )
    return [(int(n), [int(p) for p in factors]) for n, factors, _ in numbers]
