"""Reading large inputs: a long matrix of 5,000 by 5,000, and a raster of ten million cells. Linux only.

Each is read in a fresh process. Usage: reading.py [csv] [by-site] [gz] [parquet] [raster] [raster-legs]
"""

from __future__ import annotations

import gzip
import subprocess
import sys
import tempfile
import warnings
from functools import partial
from pathlib import Path

import numpy as np
import polars as pl
from measure import peak_so_far, row, table, timed, verdict

import opuntia

SIDE, CELLS, BLOCKS = 5000, 3163, 200
NAMES = {
    "csv": "trips.csv",
    "by-site": "by_site.csv",
    "gz": "trips.csv.gz",
    "parquet": "trips.parquet",
    "raster": "people.tif",
    "raster-legs": "people.tif",
}


def write_trips(path: Path) -> None:
    """Each pair once, client by client or site by site."""
    slow, fast = np.divmod(np.arange(SIDE**2, dtype=np.int32), SIDE)
    origin, destination = (fast, slow) if path.stem == "by_site" else (slow, fast)
    minutes = np.random.default_rng(0).uniform(1, 120, SIDE**2).round(2)
    trips = pl.DataFrame({"origin": origin, "destination": destination, "minutes": minutes})
    if path.suffix == ".parquet":
        trips.write_parquet(path)
    else:
        with gzip.open(path, "wb", 1) if path.suffix == ".gz" else path.open("wb") as file:
            file.write(trips.write_csv().encode())


def write_raster(path: Path) -> None:
    """People in every cell of 10 m, in Mollweide's projection as GHSL has them, under a grid of streets in degrees."""
    import pyproj
    import rasterio

    west, north, side = 700_000, 5_900_000, 10.0 * CELLS
    people = np.random.default_rng(0).uniform(0.01, 1, (1, CELLS, CELLS)).astype(np.float32)
    corner = rasterio.Affine(10, 0, west, 0, -10, north)
    with rasterio.open(path, "w", "GTiff", CELLS, CELLS, 1, "ESRI:54009", corner, "float32", compress="lzw") as raster:
        raster.write(people)
    x, y = np.meshgrid(west + np.linspace(0, side, BLOCKS), north - np.linspace(0, side, BLOCKS))
    lon, lat = pyproj.Transformer.from_crs("ESRI:54009", 4326, always_xy=True).transform(x.ravel(), y.ravel())
    corners, vertex = np.column_stack([lon, lat]).tolist(), np.arange(BLOCKS**2).reshape(BLOCKS, BLOCKS)
    with path.with_name("streets.geojsonl").open("w") as file:
        for line in (vertex, vertex.T):
            for u, v in zip(line[:-1].ravel(), line[1:].ravel(), strict=True):
                print(f'{{"type": "LineString", "coordinates": {[corners[u], corners[v]]}}}', file=file)


def read(case: str, path: Path) -> None:
    """Print the seconds, the peak bytes of the whole process, and the clients."""
    warnings.simplefilter("ignore")
    if path.suffix == ".tif":
        seconds, found = timed(partial(opuntia.read, path.with_name("streets.geojsonl"), path, legs="legs" in case))
    else:
        seconds, found = timed(partial(opuntia.read_matrix, path))
    print(seconds, peak_so_far(), np.count_nonzero(found.weight))


def main(cases: list[str]) -> None:
    table(["Input", "File, MB", "Clients", "Seconds", "Peak memory, MB"])
    peaks = {}
    for case in cases:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, NAMES[case])
            (write_raster if path.suffix == ".tif" else write_trips)(path)
            done = subprocess.run([sys.executable, __file__, case, path], stdout=subprocess.PIPE, check=True)
            seconds, peaks[case], clients = map(float, done.stdout.split())
            row(case, round(path.stat().st_size / 1e6), f"{clients:,.0f}", seconds, round(peaks[case] / 1e6))
    if matrices := [peak for case, peak in peaks.items() if "raster" not in case]:
        verdict("A long matrix, times the memory of its floats", max(matrices) / (8 * SIDE**2), 3)
    if rasters := [peak for case, peak in peaks.items() if "raster" in case]:
        verdict("A raster, GB", max(rasters) / 1e9, 2)


if __name__ == "__main__":
    if len(sys.argv) == 3 and sys.argv[2] not in NAMES:
        read(sys.argv[1], Path(sys.argv[2]))
    else:
        main(sys.argv[1:] or list(NAMES))
