import contextlib
import inspect
import io
import os
import re
import signal
import subprocess
import sys
import time

import numpy
import pytest

import korselt


class SageInteger:
    def __init__(self, value):
        self.value = value

    def __index__(self):
        return self.value


@pytest.mark.parametrize(
    "limits, keywords, words",
    [
        ([10**7], {}, "1e7"),
        ([1e6, "10^8"], {"factors": range(3, 5)}, "1e6 1e8 --factors 3..4"),
        ([], {"bound": SageInteger(10**9), "from_": 10**8, "divisible_by": 7}, "1e8 1e9 --divisible-by 7"),
        (
            [10**12],
            {"kind": "strong", "bases": [2, 3, 5], "threads": 1},
            "1e12 --kind strong --prime-bases 3",
        ),
        ([10**5], {"kind": "fermat", "bases": 5, "even": True}, "1e5 --kind fermat --bases 5 --even"),
        ([10**6], {"kind": "frobenius", "parameters": (-3, -5)}, "1e6 --kind frobenius --parameters -3,-5"),
        ([10**6], {"kind": "lucas", "max_d": 7, "simd": "portable"}, "1e6 --kind lucas --max-d 7"),
        ([], {"kind": "small-preproduct", "crossover": 3000}, "--kind small-preproduct --crossover 3000"),
        ([10**9], {"primes": ["3 mod 4", range(7, 900)]}, "1e9 --primes 3mod4 --primes 7..899"),
        (
            [10**9],
            {"residue": "1 mod 36", "strong_to": [2], "fails": "lucas"},
            "1e9 --residue 1mod36 --strong-to 2 --fails lucas",
        ),
        (
            [10**9],
            {"divisible_by": [7, 13], "no_factor_below": 7},
            "1e9 --divisible-by 91 --no-factor-below 7",
        ),
        ([10**9], {"kind": "fermat", "bases": range(2, 11)}, "1e9 --kind fermat --bases 2,3,5,7"),
    ],
)
def test_rows_are_the_commands(command, limits, keywords, words):
    lines = [list(map(int, line.split())) for line in command("list", *words.split()).stdout.splitlines()]
    assert lines and korselt.search(*limits, **keywords) == [(n, factors) for n, *factors in lines]


def test_every_job_flag_is_a_keyword(command):
    flags = set(re.findall(r"^ +--([a-z-]+)", command("list", "--help").stdout, re.MULTILINE))
    keywords = {name.rstrip("_").replace("_", "-") for name in inspect.signature(korselt.search).parameters}
    assert flags - {"format", "count"} == keywords - {"limits", "progress"}


def test_a_config_is_read_and_keywords_win(tmp_path):
    (tmp_path / "job.toml").write_text("kind = 'fermat'\nbases = [2]\nbound = 1e9\n")
    assert korselt.search(400, config=tmp_path / "job.toml") == [(341, [11, 31])]
    with pytest.raises(FileNotFoundError, match="cannot read absent.toml"):
        korselt.search(config="absent.toml")


@pytest.mark.parametrize(
    "keywords, message",
    [
        ({}, "needs a bound: give bound=B"),
        ({"bound": 10**28}, 'kind="carmichael" has a limit of 10^27'),
        ({"bound": -5}, "`bound`: '-5' is negative"),
        ({"bound": [1, 500]}, "`bound`: give one value"),
        ({"bound": 100, "kind": "strong"}, "give `bases` or `prime_bases`"),
        ({"bound": 100, "kind": "weak"}, "`kind`: 'weak' is not one of carmichael"),
        ({"bound": 100, "from_": 100}, "`from_` is not below the bound"),
        ({"bound": 100, "max_d": 9}, "no `max_d`"),
        ({"bound": 100, "primes": 3}, "`primes`: '3' is neither classes"),
    ],
)
def test_errors_name_keywords(keywords, message):
    with pytest.raises(ValueError, match=re.escape(message)) as raised:
        korselt.search(**keywords)
    assert "--" not in str(raised.value)


def test_an_unknown_keyword_is_a_type_error():
    with pytest.raises(TypeError, match="bond"):
        korselt.search(bond=9)


def test_values_of_numpy_serve():
    rows = korselt.search(numpy.int64(200), kind="fermat", bases=numpy.array([5]), even=numpy.True_)
    assert rows == [(4, [2, 2]), (124, [2, 2, 31])]


def test_tabulate_resumes_after_its_time_limit_and_after_ctrl_c():
    with pytest.raises(TimeoutError):
        korselt.tabulate(10**15, out="run", max_time=0)
    saved = len(os.listdir("run/shards"))

    class Interrupting(io.StringIO):
        def write(self, text):
            if "% done, about" in text:
                raise KeyboardInterrupt
            return len(text)

        def isatty(self):
            return True

    with pytest.raises(KeyboardInterrupt), contextlib.redirect_stderr(Interrupting()):
        korselt.tabulate(10**15, out="run", threads=1, progress=True)
    assert len(os.listdir("run/shards")) > saved
    assert korselt.tabulate(10**15, out="run").verify()["complete_below"] == 10**15


@pytest.mark.parametrize("bound", [1e23, 2.0**64, 1.5, float("nan")])
def test_a_float_must_be_what_it_shows(bound):
    with pytest.raises(ValueError, match="not exactly"):
        korselt.search(bound)


INTERRUPTED = """
import korselt, signal, threading, time
signal.signal(signal.SIGINT, signal.default_int_handler)  # A shell ignores it for a job in the background.
threading.Timer(0.5, lambda: print("another thread runs", flush=True)).start()
try:
    korselt.WORK
except KeyboardInterrupt:
    used = -1.0
    while time.process_time() > used + 0.05:
        used = time.process_time()
        time.sleep(0.5)
    print("idle", korselt.search(1000))
"""


@pytest.mark.parametrize(
    "work", ["search(10**19, threads=1)", "inspect((2**127 - 1) * (2**521 - 1) + 2**200, effort=10**15)"]
)
def test_long_work_lets_other_threads_run_and_ends_on_ctrl_c(work):
    with subprocess.Popen(
        [sys.executable, "-c", INTERRUPTED.replace("WORK", work)], stdout=subprocess.PIPE, text=True
    ) as child:
        try:
            assert child.stdout.readline() == "another thread runs\n"
            child.send_signal(signal.SIGINT)
            assert child.communicate(timeout=60)[0] == "idle [(561, [3, 11, 17])]\n"
        finally:
            child.kill()


def test_the_command_saves_on_ctrl_c(tmp_path):
    words = ["tabulate", "1e19", "--out", "run", "--checkpoint-interval", "0", "-q"]
    with subprocess.Popen([sys.executable, "-m", "korselt", *words]) as child:
        while child.poll() is None and not list(tmp_path.glob("run/shards/*.h5")):
            time.sleep(0.05)
        child.send_signal(signal.SIGINT)
        assert child.wait(timeout=60) == 75


def test_least_gives_exact_rows_beyond_128_bits_and_gives_up_at_a_bound():
    [(n, factors)] = korselt.least(factors=22)
    assert n == 12758106140074522771498516740500829830401 and len(factors) == 22
    assert korselt.least(kind="lucas", rows=3) == korselt.search(1200, kind="lucas")
    assert korselt.least(1000, factors=4) == []
    with pytest.raises(ValueError, match="rows"):
        korselt.least(rows=0)
