"""The examples in the docs and the docstrings give what they show."""

import doctest
import re
import subprocess
import sys
from pathlib import Path

import pytest

import korselt

ROOT = Path(__file__).parents[2]
PAGES = ["README.md", "docs/guide.md", "docs/python.md", "docs/primality-tests.md", "docs/package.md"]


def blocks(page, language):
    text = (ROOT / page).read_text(encoding="utf-8")
    # From this heading on, the guide's examples show times and commits, which vary.
    text = text.partition("## A table to keep")[0]
    return re.findall(rf"```{language}\n(.*?)```", text, re.DOTALL)


def check(examples, name):
    test = doctest.DocTestParser().get_doctest(examples, {**vars(korselt)}, name, None, 0)
    failed, attempted = doctest.DocTestRunner().run(test)
    assert attempted and not failed


@pytest.mark.parametrize(
    "documented",
    [
        korselt,
        korselt.search,
        korselt.tabulate,
        korselt.least,
        korselt.inspect,
        korselt.bases,
        korselt.construct,
        korselt.Table.where,
        korselt.Table.verify,
        korselt.Table.stats,
    ],
)
def test_docstrings(documented):
    check(documented.__doc__, documented.__name__)


@pytest.mark.parametrize("page", PAGES)
def test_pages(page):
    for session in blocks(page, "console"):
        for line, output in re.findall(r"^\$ (.*)\n((?:[^$].*\n)*)", session, re.MULTILINE):
            script = f'korselt() {{ "$0" -m korselt "$@"; }}; {line}'
            assert subprocess.check_output(["bash", "-c", script, sys.executable], text=True) == output
    check("\n".join(blocks(page, "pycon")), page)
