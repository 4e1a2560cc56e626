"""Compiling ahead of need."""

import os
import pkgutil
import subprocess
import sys
from importlib import import_module

import opuntia
from opuntia.base import jit
from opuntia.questions.rehearsal import EVERYTHING, play


def test_the_scenes_call_every_kernel(monkeypatch):
    names = [found.name for found in pkgutil.walk_packages(opuntia.__path__, "opuntia.") if "__" not in found.name]
    kernels = {k for name in names for k in vars(import_module(name)).values() if isinstance(k, jit.kernel)}
    called, usual = set(), jit.kernel.__call__
    monkeypatch.setattr(jit.kernel, "__call__", lambda k, *args: called.add(k) or usual(k, *args))
    for scene in EVERYTHING:
        play(scene)
    assert len(kernels) > 50 and not [f"{k.__module__}.{k.__name__}" for k in kernels - called]


def test_compile_says_when_nothing_can_be_saved(tmp_path):
    code = "import sys, pathlib; from opuntia.cli import run\n"
    code += "def full(_): raise OSError\n"
    code += "pathlib.Path.touch = full; sys.exit(run(['compile', '--threads', '1']))"
    env = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    command = subprocess.run([sys.executable, "-c", code], env=env, capture_output=True, text=True)
    assert "NUMBA_CACHE_DIR" in command.stderr and command.returncode == 2
