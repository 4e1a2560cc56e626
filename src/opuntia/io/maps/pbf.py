"""Cutting an area out of a PBF file, a block at a time, so that memory follows the area.

Osmium has no filter by place, and Python takes microseconds for each node. So the nodes' places and the ways' lists of
nodes are decoded here with NumPy, and osmium gets small files with what matters.
"""

from __future__ import annotations

import logging
import zlib
from collections.abc import Iterator
from typing import BinaryIO

import numpy as np
from numpy.typing import NDArray

from opuntia.io.cells.measure import Floats
from opuntia.io.maps.area import Area

Ints = NDArray[np.int64]
_LARGEST_BLOCK = 2**25  # by the format's rules
_stage = logging.getLogger("opuntia.stage")


class Unusual(Exception):
    """The file uses a part of the format that only osmium reads."""


class Cut:
    """After `parts`, `ids` are the nodes in the area, sorted, and `xy` their places. `corners` span the file."""

    def __init__(self, stream: BinaryIO, area: Area) -> None:
        self._stream, self._area = stream, area
        self.ids, self.xy, self.corners = np.empty(0, np.int64), np.empty((0, 2)), np.empty((0, 2))

    def parts(self) -> Iterator[tuple[bytes, set[int]]]:
        """Files with the blocks that have nodes in the area, beside those nodes; then their ways; then relations."""
        size, later, ids, xy = self._stream.seek(0, 2), [], [self.ids], [self.xy]
        self._stream.seek(0)
        header = self._block()
        if b"LocationsOnWays" in header:
            raise Unusual
        header = _packed(b"OSMHeader", header)
        while (start := self._stream.tell()) < size:
            _stage.debug(f"Finding the area's nodes: {100 * start // size}%")
            block = list(_fields(self._block()))
            groups = [group for number, group in block if number == 2 and isinstance(group, bytes) and group]
            if any(group[0] >> 3 == 1 for group in groups):
                raise Unusual
            if any(group[0] >> 3 != 2 for group in groups):
                later.append((groups[-1][0] >> 3, start))
            for group in (group for group in groups if group[0] >> 3 == 2):
                nodes, places = _dense_nodes(group, {n: value for n, value in block if isinstance(value, int)})
                ends = np.vstack([self.corners, places.min(axis=0), places.max(axis=0)])
                self.corners = np.array([ends.min(axis=0), ends.max(axis=0)])
                if (inside := self._area.holds(places)).any():
                    ids.append(nodes[inside])
                    xy.append(places[inside])
                    yield header + _with_group(block, group), set(ids[-1].tolist())
        self.ids, first = np.unique(np.concatenate(ids), return_index=True)
        self.xy = np.vstack(xy)[first]
        for done, (_, start) in enumerate(sorted(later) if len(self.ids) else ()):
            _stage.debug(f"Finding the area's ways: {100 * done // len(later)}%")
            self._stream.seek(start)
            block = list(_fields(self._block()))
            for group in (group for n, group in block if n == 2 and isinstance(group, bytes) and group):
                if kept := _ways_through(group, self.ids) if group[0] >> 3 == 3 else group * (group[0] >> 3 == 4):
                    yield header + _with_group(block, kept), set()

    def _block(self) -> bytes:
        size = dict(_fields(self._read(int.from_bytes(self._read(4))))).get(3)
        blob = dict(_fields(self._read(size if isinstance(size, int) else -1)))
        if isinstance(packed := blob.get(3), bytes):
            unpacker = zlib.decompressobj()
            data = unpacker.decompress(packed, _LARGEST_BLOCK)
            if not unpacker.eof:
                raise ValueError("a block is damaged")
            return data
        if not isinstance(raw := blob.get(1), bytes):
            raise Unusual
        return raw

    def _read(self, size: int) -> bytes:
        if not 0 <= size <= _LARGEST_BLOCK or len(data := self._stream.read(size)) < size:
            raise ValueError("it is cut short")
        return data


def is_among(ids: Ints, known: Ints) -> NDArray[np.bool_]:
    """`known` is sorted."""
    return known[np.searchsorted(known, ids) % len(known)] == ids if len(known) else np.zeros(len(ids), bool)


def _dense_nodes(group: bytes, settings: dict[int, int]) -> tuple[Ints, Floats]:
    dense = {n: value for _, nodes in _fields(group) if isinstance(nodes, bytes) for n, value in _fields(nodes)}
    ids, north, east = (np.cumsum(_signed(_numbers(bytes(dense[number]))[0])) for number in (1, 8, 9))
    offsets = np.array([settings.get(20, 0), settings.get(19, 0)], np.uint64).view(np.int64)
    return ids, (np.column_stack([east, north]) * settings.get(17, 100) + offsets) // 100 / 1e7


def _ways_through(group: bytes, nodes: Ints) -> bytes:
    """A group of ways is nothing but numbers, so all its ways are walked field by field at once."""
    value, end = _numbers(group)
    value, number_at = value.view(np.int64), np.zeros(len(group) + 1, np.int64)
    number_at[end] = np.arange(1, len(end) + 1)
    starts, sizes, ends, places = [0], value.data, end.data, number_at.data
    while starts[-1] < len(value):
        starts.append(places[ends[starts[-1] + 1] + sizes[starts[-1] + 1]])
        if starts[-1] <= starts[-2]:
            raise ValueError("a way is damaged")
    start = np.array(starts)
    way, at = np.arange(len(start) - 1), start[:-1] + 2
    first, stop = np.zeros((2, len(way)), np.int64)
    while (goes_on := at < start[way + 1]).any():
        way, at = way[goes_on], at[goes_on]
        after = number_at[end[at + 1] + value[at + 1] * (value[at] & 7 == 2)]
        if (after <= at).any():
            raise ValueError("a way is damaged")
        is_list = value[at] == 8 << 3 | 2
        first[way[is_list]], stop[way[is_list]], at = at[is_list] + 2, after[is_list], after
    sums, way = np.append(0, np.cumsum(_signed(value.view(np.uint64)))), np.repeat(np.arange(len(first)), stop - first)
    listed = np.arange(len(way)) + (stop - np.cumsum(stop - first))[way]
    kept, byte = np.unique(way[is_among(sums[listed + 1] - sums[first[way]], nodes)]), np.append(0, end)[start]
    return b"".join(group[a:b] for a, b in zip(byte[kept].tolist(), byte[kept + 1].tolist(), strict=True))


def _numbers(data: bytes) -> tuple[NDArray[np.uint64], Ints]:
    """Protocol Buffers' varints, and the byte after each."""
    raw = np.frombuffer(data, np.uint8)
    end = np.flatnonzero(raw < 128) + 1
    value, size = raw[end - 1].astype(np.uint64), np.diff(end, prepend=0)
    longer = np.arange(len(end))
    for back in range(2, 11):
        longer = longer[size[longer] >= back]
        value[longer] = value[longer] << np.uint64(7) | raw[end[longer] - back] & 127
    return value, end


def _signed(value: NDArray[np.uint64]) -> Ints:
    return (value >> np.uint64(1)).view(np.int64) ^ -(value & np.uint64(1)).view(np.int64)


def _fields(message: bytes) -> Iterator[tuple[int, int | bytes]]:
    at = 0
    while at < len(message):
        key, at = _number(message, at)
        value, at = _number(message, at)
        if key & 7 not in (0, 2):
            raise Unusual
        yield key >> 3, message[at : at + value] if key & 7 else value
        at += value if key & 7 else 0


def _number(message: bytes, at: int) -> tuple[int, int]:
    value = 0
    for place, byte in enumerate(message[at : at + 10]):
        value |= (byte & 127) << 7 * place
        if byte < 128:
            return value, at + place + 1
    raise ValueError("a block is damaged")


def _field(number: int, value: int | bytes) -> bytes:
    def spelt(n: int) -> bytes:
        return bytes([n]) if n < 128 else bytes([n & 127 | 128]) + spelt(n >> 7)

    return (
        spelt(number << 3) + spelt(value)
        if isinstance(value, int)
        else spelt(number << 3 | 2) + spelt(len(value)) + value
    )


def _with_group(block: list[tuple[int, int | bytes]], group: bytes) -> bytes:
    return _packed(b"OSMData", b"".join(_field(*field) for field in block if field[0] != 2) + _field(2, group))


def _packed(kind: bytes, block: bytes) -> bytes:
    blob = _field(1, block)
    header = _field(1, kind) + _field(3, len(blob))
    return len(header).to_bytes(4) + header + blob
