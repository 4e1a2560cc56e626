"""Compiling ahead of need, and the helper process."""

import os
import pkgutil
import subprocess
import sys
import threading
from importlib import import_module

import pytest

import opuntia
from opuntia.base import helper, jit
from opuntia.questions.rehearsal import EVERYTHING, play

SAMPLE = """
import pathlib, sys, time
import numpy as np
from opuntia.base.helper import helper
from opuntia.base.jit import brief
from opuntia.base.jit import kernel

@brief
@kernel
def total(values):
    found = 0.0
    for value in values:
        found += value
    return found

def help_with(task):
    if task == "fail":
        raise RuntimeError
    with open(task, "w") as pipe:
        pipe.write("begun\\n")
        pipe.flush()
        time.sleep(600)

def main(task):
    with helper("sample", lambda: task):
        print(total(np.ones(20_000)), flush=True)
        sys.stdin.read()
"""


@pytest.fixture
def start(tmp_path):
    (tmp_path / "sample.py").write_text(SAMPLE)

    def start(*arguments, cache=tmp_path / "cache"):
        pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
        env = os.environ | {"NUMBA_CACHE_DIR": str(cache)}
        return subprocess.Popen([sys.executable, *arguments], cwd=tmp_path, env=env, text=True, **pipes)

    return start


def test_the_scenes_call_every_kernel(monkeypatch):
    names = [found.name for found in pkgutil.walk_packages(opuntia.__path__, "opuntia.") if "__" not in found.name]
    kernels = {k for name in names for k in vars(import_module(name)).values() if isinstance(k, jit.kernel)}
    called, usual = set(), jit.kernel.__call__
    monkeypatch.setattr(jit.kernel, "__call__", lambda k, *args: called.add(k) or usual(k, *args))
    for scene in EVERYTHING:
        play(scene)
    assert len(kernels) > 50 and not [f"{k.__module__}.{k.__name__}" for k in kernels - called]


def test_a_failing_helper_costs_nothing_and_a_brief_kernel_waits_one_run(start, tmp_path):
    for compiled in (0, 1):
        assert start("-c", "import sample; sample.main('fail')").communicate("") == ("20000.0\n", "")
        assert len(list(tmp_path.rglob("*.nbc"))) == compiled


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs a named pipe")
@pytest.mark.parametrize("is_killed", [False, True])
def test_a_helper_never_outlives_its_command(start, tmp_path, is_killed):
    os.mkfifo(tmp_path / "pipe")
    with start("-c", "import sample; sample.main('pipe')") as command, open(tmp_path / "pipe") as pipe:
        assert pipe.readline() == "begun\n"
        command.kill() if is_killed else command.stdin.close()
        (reader := threading.Thread(target=pipe.read)).start()  # it ends when the helper does
        reader.join(60)
        assert not reader.is_alive()


def test_one_thread_starts_no_helper(monkeypatch):
    started, path = [], opuntia.Network.from_arrays([0, 1], [1, 2], [1, 1])
    monkeypatch.setattr(helper, "_started", lambda *task: started.append(task) or 1 / 0)
    monkeypatch.setattr("os.sched_getaffinity", lambda _: {0, 1}, raising=False)
    for threads in (1, 2):
        opuntia.solve(path, 1, threads=threads, progress=lambda *_: jit.compiler.needed(jit.kernel(play).cache))
        assert len(started) == threads - 1


def test_compile_says_when_nothing_can_be_saved(start):
    code = "import sys, pathlib; from opuntia.cli import run\n"
    code += "def full(_): raise OSError\n"
    code += "pathlib.Path.touch = full; sys.exit(run(['compile']))"
    command = start("-c", code)
    assert "NUMBA_CACHE_DIR" in command.communicate("")[1] and command.returncode == 2
