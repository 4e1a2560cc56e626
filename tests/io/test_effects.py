"""Every option on every kind of input: it changes what is read, or is refused, or gives a warning."""

import inspect
import json
import pickle
import warnings

import geopandas as gpd
import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pytest
import rasterio
import shapely

import opuntia
from opuntia import InputError, InputWarning

# Each value differs from what would be taken without it. The inputs have a column "other" for those that name one.
PROBES = {
    **{"raster_unit": "km2", "merge_cells": False, "through_traffic": True},
    **dict.fromkeys(("source", "target", "length", "weight", "id", "name", "x", "y"), "other"),
    **dict.fromkeys(("sheet", "layer", "nodes_sheet", "nodes_layer"), "second"),
    **dict.fromkeys(("label_ids", "ignore_direction", "unweighted", "largest_piece", "legs"), True),
    **{"format": "gml", "encoding": "cp1251", "delimiter": ";", "decimal": "comma", "crs": "EPSG:25833"},
    **{"points_crs": "EPSG:3857", "length_from": "hops", "length_unit": "mi", "join": 30, "junctions": "crossings"},
    **{"speed": 40, "mode": "walk", "max_snap": 15, "leg_speed": 3, "turns": False, "area": (8.9, 49.6, 9.0005, 49.7)},
}
ORIGIN = np.array([500_000, 5_500_000])
XY = ORIGIN + np.array([[0, 0], [100, 0], [100, 100], [50, -20], [50, 60], [300, 0]])
EDGES = pd.DataFrame(
    {"from": [1, 2, 4], "to": [2, 3, 5], "length": [100.5, 100, 80], "other": [7, 8, 9], "oneway": [0, 1, 0]}
).assign(remark="å")
PEOPLE = pd.DataFrame({"id": [1, 2, 3], "weight": [2.5, 3, 4], "other": [3, 1, 2], "name": list("åbc")})
PLACED = PEOPLE.assign(id=[11, 12, 13], x=ORIGIN[0] + [10.5, 70, 120], y=ORIGIN[1] + [5, -10, 50])
LONG = pd.DataFrame(
    {"origin": [1, 1, 2, 3], "destination": list("åtåå"), "minutes": [1.5, 2, 3, 4], "other": [6, 5, 7, 8]}
)
WIDE = pd.DataFrame({"id": [1, 2, 3], "å": [1.5, 2, 3], "other": [6, 5, 7]})
EPANET = """[JUNCTIONS]\n1 0 2.5\n2 0 3 ;å\n3 0 1\n4 0 1\n[PIPES]\np 1 2 100.5 1 1\nq 3 4 80 1 1
[COORDINATES]\n1 0 0\n2 1 0\n3 2 0\n4 3 0\n[OPTIONS]\nUnits LPS\n"""
OSM = """<osm version="0.6">
<node id="1" lon="9" lat="49.652"/><node id="2" lon="9.001" lat="49.652"/><node id="3" lon="9.002" lat="49.652"/>
<node id="4" lon="9.001" lat="49.653"/><node id="5" lon="9" lat="49.66"/><node id="6" lon="9.001" lat="49.66"/>
<way id="1"><nd ref="1"/><nd ref="2"/><tag k="highway" v="residential"/></way>
<way id="2"><nd ref="2"/><nd ref="3"/><tag k="highway" v="residential"/></way>
<way id="3"><nd ref="2"/><nd ref="4"/><tag k="highway" v="residential"/></way>
<way id="4"><nd ref="4"/><nd ref="3"/><tag k="highway" v="residential"/><tag k="oneway" v="yes"/></way>
<way id="5"><nd ref="5"/><nd ref="6"/><tag k="highway" v="residential"/></way>
<relation id="1"><member type="way" ref="1" role="from"/><member type="node" ref="2" role="via"/>
<member type="way" ref="3" role="to"/><tag k="type" v="restriction"/><tag k="restriction" v="no_left_turn"/></relation>
</osm>"""
TABLES, LAYERS = ("csv", "xlsx", "parquet", "pandas", "polars"), ("geojson", "gpkg", "shp", "geopandas")


def lines():
    shapes = shapely.linestrings(
        XY[[[0, 1], [1, 2], [3, 4], [5, 1]]] + [[[0, 0], [20 * (i == 3), 0]] for i in range(4)]
    )
    return gpd.GeoDataFrame({"other": [7, 8, 9, 6], "oneway": [0, 1, 0, 0], "remark": "å"}, geometry=shapes, crs=25832)


def points():
    return gpd.GeoDataFrame(PLACED.drop(columns=["x", "y"]), geometry=shapely.points(PLACED.x, PLACED.y), crs=25832)


def as_kind(frame, kind, folder, name):
    path = folder / f"{name}.{kind}"
    if kind in ("pandas", "geopandas"):
        return frame
    if kind in ("polars", "parquet"):
        frame = pl.DataFrame(frame.to_dict("list"))
        return frame if kind == "polars" else frame.write_parquet(path) or path
    {"csv": frame.to_csv, "xlsx": frame.to_excel}.get(kind, getattr(frame, "to_file", None))(path, index=False)
    return path


def network_of(kind, folder):
    if kind in TABLES + LAYERS:
        return as_kind(EDGES if kind in TABLES else lines(), kind, folder, "network")
    path = folder / f"network.{kind}"
    if kind in ("graphml", "gml"):
        graph = nx.from_pandas_edgelist(EDGES, "from", "to", ["length", "other"], nx.DiGraph)
        graph.add_edge(2, 1, length=100.5, other=7)
        for v in graph:
            graph.nodes[v].update(weight=v, other=9 - v, x=float(XY[v - 1, 0]), y=float(XY[v - 1, 1]), label=f"å{v}")
        if kind == "gml":
            path.write_text("#å\n" + "\n".join(nx.generate_gml(graph)), "utf-8")
        else:
            nx.write_graphml(graph, path)
    else:
        path.write_text({"inp": EPANET, "osm": OSM, "txt": "5 3 1\n1 2 4.5\n2 3 5\n4 5 6\n"}[kind], "utf-8")
    return path


def raster(folder):
    corner = rasterio.Affine(40, 0, ORIGIN[0], 0, -40, ORIGIN[1] + 80)
    with rasterio.open(folder / "people.tif", "w", "GTiff", 2, 2, 1, "EPSG:25832", corner, "float32") as file:
        file.write(np.float32([[[1, 2], [3, 4]]]))
    return folder / "people.tif"


def outcome(read, *inputs, **options):
    """All that was read, less the notes; and the warnings."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", InputWarning)
        found = read(*inputs, **options)
    if isinstance(found, list):
        found = [(at, at.name) for at in found]
    else:
        found = {name: value for name, value in vars(found).items() if name not in ("notes", "_origin", "_people")}
        found |= {
            name: list(found[name]) for name in ("ids", "names", "clients", "sites", "_site_names") if found.get(name)
        }
        found = {name: pickle.dumps(value) if name == "geography" else repr(value) for name, value in found.items()}
    return found, {str(warning.message) for warning in caught}


def ignored(read, *inputs, true_of_it=(), **probes):
    """The options that do nothing and say nothing. One that is `true_of_it` only confirms what the input is."""
    plain, silent = outcome(read, *inputs), []
    for name, parameter in inspect.signature(read).parameters.items():
        if parameter.kind is parameter.KEYWORD_ONLY and name not in true_of_it:
            try:
                found, said = outcome(read, *inputs, **{name: (PROBES | probes)[name]})
            except InputError:
                continue
            idle = any(text.startswith(f"--{name.replace('_', '-')} ") and "no effect" in text for text in said)
            assert not (idle and found != plain[0]), f"{name} is said to have no effect, and has one"
            silent += [name] * (found == plain[0] and said <= plain[1])
    return silent


@pytest.mark.parametrize("kind", [*TABLES, *LAYERS, "graphml", "gml", "inp", "txt", "osm"])
def test_on_a_network(tmp_path, kind):
    probes = {"gml": {"format": "pmed"}, "osm": {"largest_piece": False}}.get(kind, {})
    is_ascii = ["encoding"] * (kind == "txt")
    assert ignored(opuntia.read, network_of(kind, tmp_path), true_of_it=is_ascii, **probes) == []


@pytest.mark.parametrize("kind", TABLES)
def test_on_a_table_of_vertices(tmp_path, kind):
    assert ignored(opuntia.read, EDGES, as_kind(PEOPLE, kind, tmp_path, "nodes")) == []


@pytest.mark.parametrize("kind", [*TABLES, *LAYERS, "tif"])
def test_on_clients_that_are_snapped(tmp_path, kind):
    nodes = raster(tmp_path) if kind == "tif" else as_kind(PLACED if kind in TABLES else points(), kind, tmp_path, "n")
    assert ignored(opuntia.read, lines(), nodes) == []


@pytest.mark.parametrize("kind", [*TABLES, "json"])
@pytest.mark.parametrize("trips", [LONG, WIDE], ids=["long", "wide"])
@pytest.mark.parametrize("nodes", [None, PEOPLE], ids=["alone", "with nodes"])
def test_on_a_matrix(tmp_path, save, kind, trips, nodes):
    answer = {"code": "Ok", "message": "å", "durations": [[1, 2], [3, 4], [5, 6]]}
    path = (
        save(json.dumps(answer, ensure_ascii=False), "a.json")
        if kind == "json"
        else as_kind(trips, kind, tmp_path, "m")
    )
    assert ignored(opuntia.read_matrix, path, nodes) == []


@pytest.mark.parametrize("kind", [*TABLES, *LAYERS])
@pytest.mark.parametrize("by_id", [False, True], ids=["points", "ids"])
def test_on_sites(tmp_path, kind, by_id):
    sites = (PEOPLE if by_id else PLACED) if kind in TABLES else points().assign(id=PEOPLE.id)
    network = opuntia.read(EDGES) if by_id else drawn_network()
    path = as_kind(sites, kind, tmp_path, "sites")
    # The columns are kept, so a decimal mark may yet count for a capacity or a price.
    assert ignored(opuntia.read_locations, path, network, true_of_it=["decimal"]) == []


def drawn_network():
    with warnings.catch_warnings(action="ignore"):
        return opuntia.read(lines())
