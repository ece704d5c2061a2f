"""Shows the forecast and the progress of a search on standard error."""

from __future__ import annotations

import sys
import time
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from typing_extensions import Self

BAR_WIDTH = 30

# Unless it is asked for, progress shows only after so many seconds.
DELAY = 2.0

# Where a bar cannot be drawn again, lines come at growing intervals between these seconds.
SHORTEST_GAP = 10.0
LONGEST_GAP = 600.0


def _can_redraw() -> bool:
    """Whether standard error is a terminal, or the output of a notebook's cell."""
    return sys.stderr.isatty() or type(sys.stderr).__module__.startswith("ipykernel")


class Display:
    """The library calls `forecast` once, and then `update` several times a second."""

    def __init__(self, progress: bool | None) -> None:
        self._is_silent = (progress is not None and not progress) or sys.stderr is None
        self._is_asked_for = bool(progress)
        self._started = time.monotonic()
        self._can_redraw = not self._is_silent and _can_redraw()
        usual_delay = DELAY if self._can_redraw else SHORTEST_GAP
        self._next_time = 0.0 if self._is_asked_for else usual_delay
        self._width = 0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, exception_type: type[BaseException] | None, *_: object) -> None:
        if not self._width:
            return
        if exception_type is None:
            self._draw(1.0, f"100% done in {time.monotonic() - self._started:.1f} seconds")
        if self._can_redraw:
            print(file=sys.stderr, flush=True)

    def forecast(self, text: str, is_long: bool) -> None:
        if not self._is_silent and (is_long or self._is_asked_for):
            print(f"korselt: {text}", file=sys.stderr, flush=True)

    def update(self, share: float, text: str) -> None:
        elapsed = time.monotonic() - self._started
        if self._is_silent or elapsed < self._next_time:
            return
        gap = 0.2 if self._can_redraw else min(max(elapsed / 4, SHORTEST_GAP), LONGEST_GAP)
        self._next_time = elapsed + gap
        self._draw(share, text)

    def _draw(self, share: float, text: str) -> None:
        bar = "#" * int(share * BAR_WIDTH)
        line = f"[{bar:{BAR_WIDTH}}] {text}"
        if self._can_redraw:
            print(f"\r{line:{self._width or 1}}", end="", file=sys.stderr, flush=True)
        else:
            print(line, file=sys.stderr, flush=True)
        self._width = len(line)
