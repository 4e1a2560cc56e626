"""A frame in place of a file. pandas and its kin are never imported: whoever has a frame has done that."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from opuntia.base.extras import is_frame
from opuntia.errors import InputError
from opuntia.io.raw.files import File, FilePath, local_file

if TYPE_CHECKING:
    import pandas
    import polars

Input: TypeAlias = "FilePath | pandas.DataFrame | pandas.Series | polars.DataFrame | polars.LazyFrame"


@dataclass
class Frame:
    """`data` is a pandas or a Polars frame. It has one column if it `was_series`."""

    data: Any
    label: str
    was_series: bool = False

    def __str__(self) -> str:
        return self.label

    @property
    def is_pandas(self) -> bool:
        return hasattr(self.data, "iloc")

    @cached_property
    def geometry(self) -> int | None:
        """The column with the shapes. A merge or a selection may have left them in a plain pandas frame."""
        if not self.is_pandas:
            return None
        names = list(self.data.columns)
        active = getattr(self.data, "active_geometry_name", None)
        for place, kind in sorted(enumerate(self.data.dtypes), key=lambda item: names[item[0]] != active):
            if kind.name == "geometry":
                return place
            if kind.name == "object" and names[place] in ("geometry", "geom"):
                if any(hasattr(cell, "geom_type") for cell in self.data.iloc[:, place].dropna()[:1]):
                    return place
        return None

    def shapes(self) -> tuple[NDArray[np.object_], str | None]:
        """The Shapely geometries and their coordinate system."""
        import shapely

        column = self.data.iloc[:, self.geometry]
        shapes, crs = np.array(column.to_numpy(), object), getattr(column.array, "crs", None)
        shapes[column.isna().to_numpy()] = None
        if not shapely.is_valid_input(shapes).all():
            raise InputError(f"{self}: not all in {column.name!r} are shapes. Make it a GeoDataFrame.")
        return shapes, crs and crs.to_string()


Source: TypeAlias = File | Frame


def source_of(given: Any, subject: str) -> Source:
    """A file that is checked to be there, or a frame."""
    label = f"the {subject} frame"
    if hasattr(type(given), "to_frame") or is_frame(given):
        for lazy in ("collect", "compute"):  # Polars' and Dask's
            given = getattr(given, lazy)() if hasattr(type(given), lazy) else given
    if not hasattr(type(given), "columns") and hasattr(type(given), "to_frame"):
        return Frame(given.to_frame(name=given.name or ""), label, was_series=True)
    if hasattr(type(given), "iloc") or hasattr(type(given), "get_columns"):
        return Frame(given, label)
    if hasattr(type(given), "__arrow_c_stream__"):
        import polars

        return Frame(polars.DataFrame(given), label)
    return local_file(given)
