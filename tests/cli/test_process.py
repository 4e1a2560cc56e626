"""What only a real process shows: its imports, its streams and Ctrl-C."""

import json
import os
import signal
from contextlib import suppress
from pathlib import Path

import pytest

posix = pytest.mark.skipif(os.name != "posix", reason="needs signals and terminals")

LIST_IMPORTS = "import atexit; atexit.register(lambda: print(*sys.modules, file=sys.stderr))"


@pytest.mark.parametrize("line", ["--help", "solve --help", "--version"])
def test_help_loads_nothing_heavy(start, line):
    out, err = start(line, LIST_IMPORTS).communicate()
    assert "opuntia" in out and "typer" in err.split()
    assert not {"numpy", "numba", "rich"} & set(err.split())


def test_a_plain_summary_loads_only_what_it_needs(start):
    out, err = start("solve NET -k 1", LIST_IMPORTS).communicate()
    assert "Cost 6" in out
    assert not {"polars", "scipy.sparse", "matplotlib", "rich"} & set(err.split())


def test_an_ascii_terminal_and_control_characters(start):
    Path("edges.csv").write_text("source,target,length\n東京,[red]x\x1b[2J,2\n", "utf-8")
    process = start("solve edges.csv -k 1", env={"PYTHONIOENCODING": "ascii"})
    out, _ = process.communicate()
    assert process.returncode == 0
    assert r"\u6771\u4eac" in out and r"[red]x\x1b[2J" in out


@posix
def test_a_closed_pipe_is_no_error_and_files_are_still_written(start):
    reader, writer = os.pipe()
    os.close(reader)
    process = start("solve NET -k 1 -o plan.json", stdout=writer)
    os.close(writer)
    assert process.communicate()[1].splitlines()[-1] == "Wrote plan.json"
    assert process.returncode == 0


def interrupted(process):
    while (line := process.stderr.readline()) != "ready\n":
        assert line, "the process ended before it was ready"
    process.send_signal(signal.SIGINT)
    out, err = process.communicate(timeout=60)
    assert process.returncode == 130 and "Traceback" not in err and "Exception" not in err
    return out, err


STALL = """
import ctypes, hashlib, time
def ready():
    print("ready", file=sys.stderr, flush=True)
def nap(*args, **options):
    ready()
    while True:
        time.sleep(0.01)
def in_native_code(*args, **options):
    ready()
    hashlib.pbkdf2_hmac("sha512", b"", b"", 2**31 - 1)
def deaf(*args, **options):
    try:
        nap()
    except KeyboardInterrupt:
        in_native_code()
def in_a_callback(*args, **options):
    ctypes.CFUNCTYPE(None)(nap)()
    while True:
        time.sleep(0.01)
"""


@posix
@pytest.mark.parametrize("stall", ["nap", "in_native_code", "in_a_callback"])
def test_ctrl_c_stops_whatever_is_running(start, stall):
    assert interrupted(start("solve NET -k 1", f"{STALL}\nopuntia.solve = {stall}")) == ("", "Interrupted.\n")


@posix
@pytest.mark.parametrize("stalled", ["report.pictures.page.write", "report.answer.Answer.cautions"])
def test_ctrl_c_after_the_search_still_prints_and_saves(start, stalled):
    before = f"{STALL}\nimport opuntia.report.pictures.page, opuntia.report.answer\nopuntia.{stalled} = nap"
    out, _ = interrupted(start("solve NET -k 1 -o plan.json -o map.html", before))
    assert out.count("between b and c, 2 from b") == 1
    assert sorted(os.listdir()) == ["edges.csv", "nodes.csv", "plan.json"]


@posix
def test_a_second_ctrl_c_gives_the_placement_up_and_leaves_no_file(start):
    before = f"{STALL}\nimport opuntia.report.pictures.page as page\npage.write = deaf"
    process = start("solve NET -k 1 -o plan.json -o map.html", before)
    for awaited in ("ready", "another Ctrl-C"):
        assert any(awaited in line for line in process.stderr)
        process.send_signal(signal.SIGINT)
    process.communicate(timeout=60)
    assert process.returncode == 130 and sorted(os.listdir()) == ["edges.csv", "nodes.csv"]


@posix
def test_ctrl_c_prints_and_saves_the_best_so_far(start):
    before = f"""{STALL}
from dataclasses import replace
def search(*args, solve=opuntia.solve, **options):
    best = replace(solve(*args, **options), optimal=False, lower_bound=4.0)
    try:
        in_a_callback()
    except KeyboardInterrupt:
        time.sleep(1)  # beyond the grace
        raise opuntia.Interrupted(best)
opuntia.solve = search
"""
    out, err = interrupted(start("solve NET -k 1 -o plan.json -o map.html", before))
    assert "between b and c, 2 from b" in out and "at most 50% above" in out
    assert "Did not write map.html" in err
    assert json.loads(Path("plan.json").read_text())["optimal"] is False


@posix
def test_a_terminal_shows_the_bounds_and_gets_its_cursor_back(start):
    before = f"{STALL}\nopuntia.solve = lambda network, k, progress, **options: in_native_code(progress(k, 4.5, 7.0))"
    screen, terminal = os.openpty()
    process = start("solve NET -k 1", before, env={"TERM": "xterm", "COLUMNS": "100"}, stderr=terminal)
    os.close(terminal)
    shown = b""
    while b"k = 1: cost between 4.5 and 7" not in shown:
        shown += os.read(screen, 4096)
    process.send_signal(signal.SIGINT)
    with suppress(OSError):  # how Linux says that the other end has closed
        while more := os.read(screen, 4096):
            shown += more
    os.close(screen)
    assert process.wait() == 130
    assert shown.rindex(b"\x1b[?25h") > shown.rindex(b"\x1b[?25l")
