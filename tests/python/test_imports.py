"""The check of `make lint` on the imports of the Rust sources."""

import subprocess
import sys
from pathlib import Path

import pytest

SCRIPT = Path(__file__).parents[2] / "scripts/check_imports.py"

SOUND = {
    "lib.rs": "mod run;\nmod spec;\n",
    "run/mod.rs": "mod list;\npub use list::List;\n",
    "run/list.rs": "use crate::spec::{self, Kind};\n",
    "spec/mod.rs": "mod kind;\nmod row;\npub use kind::Kind;\npub use row::Row;\n",
    "spec/kind.rs": "use super::Row;\n",
    "spec/row.rs": "// use super::Kind;\n#[cfg(test)]\nmod tests {\n    use crate::run::List;\n}\n",
}


@pytest.mark.parametrize(
    "row, fault",
    [
        (SOUND["spec/row.rs"], ""),
        ("use crate::spec::{Kind};", "a cycle of imports"),
        ("fn f() -> super::kind::Kind {}", "a cycle of imports"),
        ("use crate::run::List;", "spec::row imports run::list, which is not below it"),
        ('const ADVICE: &str = "give --bound";', "spells the flag --bound"),
    ],
)
def test_faults_are_found(tmp_path, row, fault):
    for name, code in {**SOUND, "spec/row.rs": row}.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(code)
    result = subprocess.run([sys.executable, SCRIPT, tmp_path], check=False, capture_output=True, text=True)
    assert fault in result.stderr and result.returncode == bool(fault)
