import json
import warnings

import pytest

import opuntia


@pytest.fixture(autouse=True)
def no_unexpected_warnings():
    """A test that expects a warning says so."""
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        warnings.filterwarnings("ignore", "Conversion of an array with ndim > 0")  # pyproj's, on NumPy 2.0
        yield


@pytest.fixture
def save(tmp_path):
    def save(content, name="edges.csv"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return save


@pytest.fixture
def refusal():
    """The message with which `opuntia.read` refuses."""

    def refusal(*arguments, **options):
        with pytest.raises(opuntia.InputError) as caught:
            opuntia.read(*arguments, **options)
        return str(caught.value)

    return refusal


@pytest.fixture(params=["csv module", "polars"])
def backend(request, monkeypatch):
    if request.param == "polars":
        monkeypatch.setattr("opuntia.io.tables.delimited.LARGE_BYTES", 0)


@pytest.fixture
def layer(tmp_path):
    """Save (well-known text, attributes) pairs in the format that the file's name asks for."""
    import numpy as np
    import pyogrio.raw
    import shapely

    def layer(features, name="lines.geojson", crs="EPSG:32633", **options):
        path, shapes = tmp_path / name, shapely.from_wkt([text for text, _ in features])
        if name.endswith("json"):
            listed = [
                {"type": "Feature", "geometry": shape and shape.__geo_interface__, "properties": attributes}
                for shape, (_, attributes) in zip(shapes, features, strict=True)
            ]
            stated = {"crs": {"type": "name", "properties": {"name": crs}}} if crs else {}
            path.write_text(json.dumps({"type": "FeatureCollection", "features": listed, **stated}))
        else:
            fields = list(features[0][1])
            columns = [np.array([attributes[field] for _, attributes in features]) for field in fields]
            columns = [column.astype(object) if column.dtype.kind == "U" else column for column in columns]
            kind = shapes[0].geom_type
            with warnings.catch_warnings(action="ignore"):
                pyogrio.raw.write(path, shapely.to_wkb(shapes), columns, fields, geometry_type=kind, crs=crs, **options)
        return path

    return layer
