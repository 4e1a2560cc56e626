"""The README's example goes from GeoDataFrames to a map."""

import re
from pathlib import Path

import matplotlib
import shapely

ROOT = Path(__file__).parents[2]


def test_the_notebook_example(monkeypatch, tmp_path):
    matplotlib.use("agg")
    monkeypatch.chdir(ROOT)
    blocks = re.findall(r"(?s)```python\n(.*?)```", (ROOT / "README.md").read_text("utf-8"))
    [code], names = [block for block in blocks if "geopandas" in block], {}
    exec(code, names)
    best, figure = names["best"], names["ax"].figure
    assert best.optimal and best.to_pandas("centers").weight.sum() == names["homes"].population.sum()
    drawn = shapely.points(names["ax"].collections[-1].get_offsets())
    assert len(drawn) == 3 and shapely.dwithin(drawn, names["streets"].union_all(), 1e-7).all()
    figure.savefig(tmp_path / "map.png")
    matplotlib.pyplot.close(figure)
