"""A long search shows its forecast and a bar, wherever Python runs."""

import os
import pty
import subprocess
import sys

from jupyter_client.manager import start_new_kernel

import korselt

LONG_SEARCH = "import korselt; korselt.search(10**22, threads=1)"
FORECAST = "korselt: this may take about"
BAR = "] 0.0% done"


def test_in_a_terminal():
    screen, terminal = pty.openpty()
    with subprocess.Popen([sys.executable, "-c", LONG_SEARCH], stderr=terminal) as child:
        os.close(terminal)
        shown = ""
        try:
            while shown.count("\r[") < 2:
                shown += os.read(screen, 1000).decode()
        finally:
            child.kill()
    assert shown.startswith(FORECAST) and BAR in shown


def test_in_a_notebook_where_a_plot_shows_itself_too(stored):
    manager, kernel = start_new_kernel()
    try:
        # By default the kernel would drop a cell that comes just after the interrupt.
        kernel.execute(LONG_SEARCH, stop_on_error=False)
        shown = ""
        while shown.count("\r[") < 2:
            shown += kernel.get_iopub_msg(timeout=60)["content"].get("text", "")
        assert shown.startswith(FORECAST) and BAR in shown

        manager.interrupt_kernel()
        assert kernel.get_shell_msg(timeout=60)["content"]["ename"] == "KeyboardInterrupt"
        outputs = []
        kernel.execute_interactive(
            f"korselt.Table({str(stored)!r}).plot()", output_hook=outputs.append, timeout=60
        )
        assert any("image/svg+xml" in output["content"].get("data", {}) for output in outputs)
    finally:
        kernel.stop_channels()
        manager.shutdown_kernel(now=True)


def test_a_short_search_is_silent_unless_asked(capsys):
    korselt.search(10**9)
    assert capsys.readouterr().err == ""
    korselt.search(10**9, progress=True)
    shown = capsys.readouterr().err
    assert shown.startswith(FORECAST) and "100% done" in shown
