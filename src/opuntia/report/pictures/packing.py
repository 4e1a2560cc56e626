"""Arrays and coordinates as a page reads them."""

from __future__ import annotations

import base64

import numpy as np
from numpy.typing import ArrayLike

from opuntia.model.tracing import Points
from opuntia.report.pieces import span

GRID = 10**7  # coordinates are whole numbers up to this, which a canvas's 32-bit floats hold exactly

Record = dict[str, object]


class Grid:
    """The page's own coordinates, with y running down."""

    def __init__(self, points: Points) -> None:
        self.corner, self.factor = complex(points.real.min(), points.imag.max()), GRID / (span(points) or 1)

    def packed(self, points: Points) -> Record:
        """x, y, x, y, ..."""
        return packed(np.round(((points.ravel() - self.corner) * self.factor).conj().view(np.float64)), "f4")


def packed(values: ArrayLike, kind: str) -> Record:
    """An array or a number that the page reads without parsing, and in which infinity and every digit survive."""
    text = base64.b64encode(np.asarray(values).astype(f"<{kind}").tobytes()).decode()
    return {"packed": kind, "bytes": text, "isOne": np.ndim(values) == 0}
