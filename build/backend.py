"""Maturin's build backend, with one addition: an sdist records the commit that it was made from."""

import io
import os
import subprocess
import tarfile
from pathlib import Path
from typing import Any

# Maturin warns of any backend that is not itself.
os.environ["MATURIN_NO_MISSING_BUILD_BACKEND_WARNING"] = "1"

import maturin
from maturin import *

# `build/commit.rs` reads this file where there is no repository.
NOTE = "build/archived-commit"


def git(*arguments: str) -> str:
    return subprocess.run(["git", *arguments], check=True, capture_output=True, text=True).stdout.strip()


def build_sdist(sdist_directory: str, config_settings: dict[str, Any] | None = None) -> str:
    name: str = maturin.build_sdist(sdist_directory, config_settings)
    if Path(".git").exists():
        suffix = "-modified" if git("status", "--porcelain") else ""
        replace_note(Path(sdist_directory, name), f"{git('rev-parse', 'HEAD')}{suffix}\n".encode())
    return name


def replace_note(archive: Path, note: bytes) -> None:
    original = io.BytesIO(archive.read_bytes())
    with tarfile.open(fileobj=original) as old, tarfile.open(archive, "w:gz") as new:
        for member in old:
            contents = old.extractfile(member)
            if member.name.endswith(f"/{NOTE}"):
                contents = io.BytesIO(note)
                member.size = len(note)
            new.addfile(member, contents)
