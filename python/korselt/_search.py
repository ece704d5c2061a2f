"""Computing tables, in memory or on disk."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

from . import _native
from ._keywords import Job, Path, Settings, settings, showing
from ._progress import Display
from ._table import Table
from ._values import Number, Row

if TYPE_CHECKING:
    from typing_extensions import Unpack


def job_settings(limits: tuple[Number, ...], job: Mapping[str, object]) -> Settings:
    """The keywords of a job, with its start and its bound if those came by position."""
    if len(limits) > 2:
        raise TypeError("give a bound, or a start and a bound; give everything else by keyword")
    keywords = dict(job)
    for name, limit in zip(["bound", "from_"], reversed(limits), strict=False):
        if keywords.get(name) is not None:
            raise TypeError(f"got {name} twice")
        keywords[name] = limit
    return settings(keywords, Job)


@showing(Job)
def search(*limits: Number, progress: bool | None = None, **job: Unpack[Job]) -> list[Row]:
    """Compute a whole table, and return its rows (n, factors) in ascending order.

    `search(b)` gives the n < b, and `search(a, b)` those with a <= n < b, as `bound` and `from_` do.
    Each keyword is the flag of that name in `korselt list --help`. The common ones are:

    kind        "carmichael" (the default), "fermat", "strong", "lucas", "strong-lucas", "bpsw", ...
    bases       The bases of the test, such as [2, 3, 5]; or `prime_bases`, the first so many primes.
    parameters  For the Lucas tests: "selfridge", "baillie", "baillie-odd", or a pair (P, Q).
    factors     Only numbers with so many prime factors: 3, range(3, 6) or "5..".
    primes      Only numbers whose primes all lie in a set: "3 mod 4" or range(100, 5000).

    A long search shows its forecast and its progress. `progress=True` always shows them, and False never.
    It uses every core unless `threads` is given. Other Python threads go on meanwhile, and Ctrl-C stops it.
    For more than some millions of rows, use `tabulate`.

    >>> search(10**7, kind="strong", bases=[2, 3])[0]
    (1373653, [829, 1657])
    """
    with Display(progress) as display:
        return _native.search(job_settings(limits, job), display)


@showing(Job)
def least(*limits: Number, rows: Number = 1, progress: bool | None = None, **job: Unpack[Job]) -> list[Row]:
    """Find the first `rows` rows of a table. The job is given as for `search`, but it needs no bound.

    A bound that is given is where it gives up, and returns the rows that it has. If `factors` is a range with two
    ends, it gives the least for each number of factors in turn.

    >>> least(kind="strong", bases=[2], factors=4)
    [(800605, [5, 13, 109, 113])]
    >>> [n for n, _ in least(factors=range(3, 6))]
    [561, 41041, 825265]
    """
    with Display(progress) as display:
        return _native.least(job_settings(limits, job), settings({"rows": rows}), display)


@showing(Job)
def tabulate(
    *limits: Number,
    out: Path | None = None,
    max_time: Number | None = None,
    checkpoint_interval: Number | None = None,
    progress: bool | None = None,
    **job: Unpack[Job],
) -> Table:
    """Compute a table into the run directory `out`, and open it. The job is given as for `search`.

    Finished work is saved as it goes, and on Ctrl-C. The same call again resumes it, or only opens the table if that
    is finished. After `max_time`, which is seconds or text such as "2h", it saves and raises TimeoutError.

    >>> len(tabulate(10**9, out="run"))
    646
    """
    run = settings({"out": out, "max_time": max_time, "checkpoint_interval": checkpoint_interval})
    with Display(progress) as display:
        finished = _native.tabulate(job_settings(limits, job), run, display)
    return Table(finished if out is None else out)
