"""Prints the licences of everything that the wheel links. `make licences` saves them, and `make lint` checks that."""

import json
import re
import subprocess
from collections import defaultdict
from pathlib import Path

FEATURES = ["--locked", "--no-default-features", "--features", "python,bundled-hdf5"]
NOTICE = re.compile(r"(LICEN[CS]E|COPYING|COPYRIGHT|NOTICE|UNLICENSE)", re.IGNORECASE)

# The C libraries that crates carry, and where their licences lie in those crates.
BUNDLED = {
    "gmp-mpfr-sys": ("GMP", ["gmp-*-c/COPYING.LESSERv3", "gmp-*-c/COPYINGv3", "LICENSE-*.md"]),
    "hdf5-metno-src": ("HDF5", ["ext/hdf5/LICENSE*", "ext/hdf5/COPYING*"]),
    "libdeflate-sys": ("libdeflate", ["libdeflate/COPYING"]),
    "liblzma-sys": ("liblzma", ["xz/COPYING", "xz/COPYING.0BSD"]),
    "libz-sys": ("zlib", ["src/zlib/LICENSE"]),
    "zstd-sys": ("Zstandard", ["zstd/LICENSE"]),
}

# The licences of those C libraries, as SPDX names them. A crate's own expression does not always cover its library.
BUNDLED_LICENCES = {"LGPL-3.0-or-later", "LicenseRef-HDF5", "MIT", "0BSD", "Zlib", "BSD-3-Clause"}

PREFACE = """The wheel of korselt holds the software below, each under its own licence. Where one offers a choice,
this gives the MIT licence. GMP and the crates that call it are under the LGPL. To use another version of them,
build korselt from its source with `pip install .`; Cargo.lock names the source of each.
"""


def cargo(*arguments: str) -> str:
    return subprocess.run(["cargo", *arguments, *FEATURES], check=True, capture_output=True, text=True).stdout


def linked() -> set[tuple[str, ...]]:
    """The names and versions of the crates, on any system that the package serves."""
    targets = ["x86_64-unknown-linux-gnu", "aarch64-unknown-linux-gnu", "aarch64-apple-darwin"]
    options = [
        "--edges",
        "normal,no-proc-macro",
        "--prefix",
        "none",
        *(f"--target={name}" for name in targets),
    ]
    return {tuple(line.split()[:2]) for line in cargo("tree", *options).splitlines() if line}


def notices(name: str, folder: Path) -> list[Path]:
    own = sorted(path for path in folder.iterdir() if NOTICE.match(path.name) and path.is_file())
    if any("MIT" in path.name.upper() for path in own):
        own = [path for path in own if "APACHE" not in path.name.upper()]
    bundled = [path for pattern in BUNDLED.get(name, ("", []))[1] for path in sorted(folder.glob(pattern))]
    if name in BUNDLED and not bundled:
        raise SystemExit(f"the licence of {BUNDLED[name][0]} has moved within {name}")
    return own + bundled


def is_covered(expression: str, declared: set[str]) -> bool:
    """Whether the declared licences hold one choice for each part of an expression."""
    modern = expression.replace("/", " OR ").replace("LGPL-3.0+", "LGPL-3.0-or-later")
    return all(declared & set(part.strip("()").split(" OR ")) for part in modern.split(" AND "))


def declared_licences() -> set[str]:
    """The parts of the expression in `pyproject.toml`."""
    [expression] = re.findall(r'^license = "(.*)"$', Path("pyproject.toml").read_text(), re.MULTILINE)
    return set(expression.split(" AND "))


def main() -> None:
    declared = declared_licences()
    if not BUNDLED_LICENCES <= declared:
        raise SystemExit(f"pyproject.toml lacks the licences {BUNDLED_LICENCES - declared}")
    crates = linked()
    holders: dict[str, set[str]] = defaultdict(set)
    print(PREFACE)
    for package in json.loads(cargo("metadata", "--format-version", "1"))["packages"]:
        name = package["name"]
        if (name, f"v{package['version']}") in crates and name != "korselt":
            if not (is_covered(package["license"], declared) if package["license"] else name in BUNDLED):
                raise SystemExit(f"pyproject.toml lacks the licence of {name}: {package['license']}")
            title = f"{name}, with {BUNDLED[name][0]}" if name in BUNDLED else name
            print(f"{title}: {package['license'] or 'see below'}")
            for path in notices(name, Path(package["manifest_path"]).parent):
                holders[path.read_text(encoding="utf-8", errors="replace").strip()].add(title)
    for notice, titles in holders.items():
        print(f"\n======== {'; '.join(sorted(titles))}\n\n{notice}")


if __name__ == "__main__":
    main()
