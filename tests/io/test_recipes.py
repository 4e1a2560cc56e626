"""The recipes in the manual run as printed, and each asserts its own answer."""

import re
import warnings
from pathlib import Path

import pytest

import opuntia

PAGE = (Path(__file__).parents[2] / "docs" / "formats.md").read_text("utf-8")
RECIPES = dict(re.findall(r"(?s)## ([^\n]+)\n[^#]*?(?:\(#[^#]*?)?```python\n(.*?)```", PAGE))


def test_every_recipe_is_found():
    assert len(RECIPES) == PAGE.count("```python") > 0


@pytest.mark.parametrize("code", RECIPES.values(), ids=RECIPES)
def test_recipe(code, monkeypatch):
    monkeypatch.chdir(Path(__file__).parents[2])
    names = {}
    with warnings.catch_warnings(action="ignore"):  # other libraries' deprecations
        exec(code, names)
    assert isinstance(names["network"], opuntia.Network)
    assert [note for note in names["network"].notes if not note.startswith("One-way edges")] == []
