"""Uncompiled kernels against compiled ones, and the cache against failed writes."""

import os
import subprocess
import sys

import networks
import pytest

import opuntia
from opuntia.base import jit

KERNEL = """
from opuntia.base.jit import kernel
from sample.part import VALUE

@kernel
def value():
    return VALUE
"""


@pytest.mark.filterwarnings("ignore::opuntia.InputWarning")
@pytest.mark.parametrize("rule", ["worst", "share", "within", "capacity"])
@pytest.mark.parametrize("kind", networks.KINDS)
@pytest.mark.parametrize("seed", range(6))
def test_both_ways_give_the_same_centers(kind, rule, seed, monkeypatch, tune):
    tune("solvers.cactus.forest", toured=range(seed % 2 * 1000))
    network, options, _, _ = networks.question(kind, seed, 25 if rule != "capacity" else 12)
    people = network.weight
    given = {"share": 0.8, "within": 2.0, "capacity": max(people.sum() / 2, people.max())}
    options |= {rule: given[rule], "gap": 0.1} if rule in given else {}
    options |= {"existing": ()} if rule == "capacity" else {}

    def answer():
        try:
            return opuntia.solve(network, 3, **options, use_all=True)
        except opuntia.InfeasibleError as error:
            return str(error)

    compiled = answer()
    monkeypatch.setattr(
        jit.kernel, "__call__", lambda kernel, *arguments: jit._run_on_lists(kernel.function, arguments)
    )
    assert answer() == compiled


def python(code, folder):
    env = os.environ | {"NUMBA_CACHE_DIR": str(folder / "cache"), "PYTHONDONTWRITEBYTECODE": "1"}
    return subprocess.run(
        [sys.executable, "-c", code], cwd=folder, env=env, capture_output=True, text=True, check=True
    ).stdout


def test_small_work_compiles_nothing(tmp_path):
    code = "from opuntia import Network, solve\n"
    code += "print(solve(Network.from_arrays([0, 0, 0, 1, 2], [1, 2, 3, 2, 3], [2] * 5), 1).cost)"
    assert python(code, tmp_path) == "2.0\n"
    assert not list(tmp_path.rglob("*.nbc"))


def test_the_cache_never_serves_old_code_and_heals(tmp_path):
    (tmp_path / "sample").mkdir()
    (tmp_path / "sample" / "main.py").write_text(KERNEL)
    run = "from opuntia.base import jit; jit.patience.seconds = 0; from sample.main import value; print(value())"
    failing = "import pathlib; pathlib.Path.write_bytes = None; "

    def with_value(value, before=""):
        (tmp_path / "sample" / "part.py").write_text(f"VALUE = {value}")
        return int(python(before + run, tmp_path))

    assert [with_value(1), with_value(2, failing), with_value(2)] == [1, 2, 2]
    [file] = tmp_path.rglob("*.nbc")
    file.write_bytes(b"")
    assert with_value(2) == 2 and file.stat().st_size
