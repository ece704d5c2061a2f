"""A picture of a table's counts."""

import os


class Plot(str):
    """The text of an SVG file. It shows itself in a notebook."""

    def _repr_svg_(self) -> str:
        return str(self)

    def __repr__(self) -> str:
        return f"<korselt.Plot: {len(self)} characters of SVG>"

    def save(self, path: str | os.PathLike[str], *, force: bool = False) -> None:
        """Write it to a file. One that exists is replaced only with `force`."""
        with open(path, "w" if force else "x", encoding="utf-8") as file:
            file.write(self)
