import inspect
import re
import signal
import subprocess
import sys
import time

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
    ],
)
def test_rows_are_the_commands(command, limits, keywords, words):
    lines = [list(map(int, line.split())) for line in command("list", *words.split()).stdout.splitlines()]
    assert lines and korselt.search(*limits, **keywords) == [(n, factors) for n, *factors in lines]


def test_every_job_flag_is_a_keyword(command):
    flags = set(re.findall(r"^ +--([a-z-]+)", command("list", "--help").stdout, re.MULTILINE))
    keywords = {name.rstrip("_").replace("_", "-") for name in inspect.signature(korselt.search).parameters}
    assert flags - {"format", "count"} == keywords - {"limits"}


def test_a_config_is_read_and_keywords_win(tmp_path):
    (tmp_path / "job.toml").write_text("kind = 'fermat'\nbases = [2]\nbound = 1e9\n")
    assert korselt.search(400, config=tmp_path / "job.toml") == [(341, [11, 31])]
    with pytest.raises(FileNotFoundError, match="cannot read absent.toml"):
        korselt.search(config="absent.toml")


@pytest.mark.parametrize(
    "bound, keywords",
    [(10**28, {}), (-5, {}), (100, {"kind": "strong"}), (100, {"kind": "weak"}), (9, {"k": 7})],
)
def test_bad_input_raises_the_commands_message(command, bound, keywords):
    words = [f"--{name}={value}" for name, value in {"bound": bound, **keywords}.items()]
    with pytest.raises(ValueError) as raised:
        korselt.search(bound, **keywords)
    assert command("list", *words).stderr == f"korselt: error: {raised.value}\n"


@pytest.mark.parametrize("bound", [1e23, 2.0**64, 1.5, float("nan")])
def test_a_float_must_be_what_it_shows(bound):
    with pytest.raises(ValueError, match="not exactly"):
        korselt.search(bound)


INTERRUPTED = """
import korselt, signal, threading, time
signal.signal(signal.SIGINT, signal.default_int_handler)  # A shell ignores it for a job in the background.
threading.Timer(0.5, lambda: print("another thread runs", flush=True)).start()
try:
    korselt.search(10**19, threads=1)
except KeyboardInterrupt:
    used = -1.0
    while time.process_time() > used + 0.05:
        used = time.process_time()
        time.sleep(0.5)
    print("idle", korselt.search(1000))
"""


def test_a_search_lets_other_threads_run_and_stops_on_ctrl_c():
    with subprocess.Popen([sys.executable, "-c", INTERRUPTED], stdout=subprocess.PIPE, text=True) as child:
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
