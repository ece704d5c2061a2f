import copy
import hashlib
import json
import multiprocessing
import os
import pickle
import random
import shutil
import signal
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy
import pytest

import korselt


def test_streaming_gives_the_digest_in_little_memory(stored):
    digest = hashlib.sha256()
    tracemalloc.start()
    for n, factors in korselt.Table(stored):
        digest.update(" ".join(map(str, [n, *factors])).encode() + b"\n")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert digest.hexdigest() == json.loads((stored / "summary.json").read_text())["sha256"]
    assert peak < 5e6


def test_lookups_agree_with_a_list(stored):
    table = korselt.Table(str(stored / "table.h5"))
    rows = list(table)
    assert len(table) == len(rows) == 105212
    for position in [
        0,
        8191,
        8192,
        -1,
        -len(rows),
        slice(8190, 8200),
        slice(-3, None),
        slice(20, 5, -4),
        slice(5, 5),
    ]:
        assert table[position] == rows[position]
    assert all(n in table and n + 2 not in table for n, _ in rows[::9000])
    assert -561 not in table and 10**100 not in table
    for position in [len(rows), -len(rows) - 1]:
        with pytest.raises(IndexError):
            table[position]


def test_text_is_factored_and_described_by_keywords():
    Path("even.txt").write_text("124\n4\n")
    table = korselt.Table("even.txt", kind="fermat", bases=[5], even=True, sort=True)
    assert (list(table), table[1], 4 in table) == ([(4, [2, 2]), (124, [2, 2, 31])], (124, [2, 2, 31]), True)
    with pytest.raises(ValueError, match="even.txt, line 1"):
        list(korselt.Table("even.txt"))


def test_integers_of_any_size_are_exact():
    primes = [2**89 - 1, 2**107 - 1]
    Path("wide.txt").write_text(f"{primes[0] * primes[1]} {primes[0]} {primes[1]}\n")
    assert list(korselt.Table("wide.txt")) == [(primes[0] * primes[1], primes)]
    found = korselt.inspect(2**1279 - 1, effort=1000)
    assert (found["n"], found["baillie_psw"]) == (2**1279 - 1, True)


def test_inspect_has_the_commands_keys_with_integers(command):
    found = korselt.inspect(3825123056546413051, parameters=(1, -1))
    assert found.keys() == json.loads(command("inspect", 561, "--json").stdout).keys()
    assert found["factors"]["primes"] == [149491, 747451, 34233211]
    assert found["lucas_tests"][0]["chosen"]["q"] == -1
    with pytest.raises(ValueError, match="start at 2"):
        korselt.inspect(1)


def test_missing_and_damaged_files_raise_os_errors(stored):
    with pytest.raises(FileNotFoundError, match="cannot read absent.h5"):
        korselt.Table("absent.h5")
    with open(shutil.copy(stored / "table.h5", "damaged.h5"), "r+b") as file:
        file.seek(100_000)
        file.write(b"damage")
    with pytest.raises(OSError, match="damaged"):
        list(korselt.Table("damaged.h5"))


def last_row(path):
    return korselt.Table(path)[-1]


@pytest.mark.filterwarnings("ignore:.*fork")
def test_threads_and_forked_processes_can_read(stored):
    table = korselt.Table(stored)
    with ThreadPoolExecutor(4) as threads:
        assert list(threads.map(table.__getitem__, range(8))) == table[:8]
    with multiprocessing.get_context("fork").Pool(1) as processes:
        assert processes.apply_async(last_row, [stored]).get(timeout=60) == table[-1]


def exit_code_in_fork(check):
    child = os.fork()
    if child == 0:
        signal.alarm(30)
        try:
            os._exit(0 if check() else 1)
        except RuntimeError:
            os._exit(2)
    return os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])


@pytest.mark.filterwarnings("ignore:.*fork")
def test_a_fork_soon_after_iter_reads_and_an_inherited_iterator_raises(stored):
    table = korselt.Table(stored)
    for attempt in range(24):
        rows = iter(table)
        if attempt % 2:
            next(rows)
        if attempt % 3 == 0:
            del rows
        assert exit_code_in_fork(lambda: table[0][0] == 561) == 0
    rows = iter(table)
    assert exit_code_in_fork(lambda: list(rows)) == 2
    assert len(list(rows)) == len(table)


def test_a_table_is_pickled_copied_and_sampled(stored, monkeypatch):
    monkeypatch.chdir(stored)
    table = korselt.Table("table.h5").where(factors=9)
    monkeypatch.chdir("..")
    rows = list(table)
    assert list(pickle.loads(pickle.dumps(table))) == list(copy.deepcopy(table)) == rows
    assert list(reversed(table)) == rows[::-1]
    assert all(row in rows for row in random.sample(table, 3))


def test_where_keeps_what_a_search_finds(stored):
    table = korselt.Table(stored).where(below=10**11)
    for conditions in [
        {"primes": "3 mod 4"},
        {"passes": "lucas", "parameters": (1, -1)},
        {"residue": "7 mod 12"},
    ]:
        assert list(table.where(**conditions)) == korselt.search(10**11, **conditions) != []
    three = table.where(factors=3)
    assert (len(three), three.stats()["count"], 41041 in three, len(table)) == (590, 590, False, 3605)


def test_reports_are_the_commands_with_integers(stored, command):
    table = korselt.Table(stored)
    verified = table.verify(audit=1, seed=7)
    assert verified.keys() == json.loads(command("verify", stored, "--json").stdout).keys()
    assert (verified["complete_below"], verified["audit"]["seed"]) == (10**15, 7)
    assert table.stats().keys() == json.loads(command("stats", stored, "--json").stdout).keys()
    table.plot().save("counts.svg")
    assert command("stats", stored, "--plot", "counts.svg").returncode == 0
    with pytest.raises(FileExistsError):
        table.plot().save("counts.svg")


def test_a_fault_is_reported_with_a_keyword():
    Path("list.txt").write_text("1105\n561\n")
    report = korselt.Table("list.txt").verify(counts=False)
    assert not report["verified"] and "sort=True" in report["faults"][0]


@pytest.mark.parametrize("n, dtype", [(2**63 - 1, numpy.int64), (2**63 + 1, object), (2**90 - 1, object)])
def test_arrays_and_frames_are_exact(n, dtype):
    Path("list.txt").write_text(f"561\n{n}\n")
    table = korselt.Table("list.txt")
    assert table.to_numpy().dtype == table.to_pandas()["n"].dtype == dtype
    assert table.to_numpy().tolist() == table.to_pandas()["n"].tolist() == [561, n]
    assert table.to_pandas()["factors"][0] == [3, 11, 17]
