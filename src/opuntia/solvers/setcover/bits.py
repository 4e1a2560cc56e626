"""Sets of rows as words of bits, and the least among very many of them."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from opuntia.base.arrays import Indices, Places, places
from opuntia.base.bits import BITS, FULL, lowest
from opuntia.base.jit import jitable, kernel, unsigned, wide
from opuntia.base.watch import SLICE, Watch
from opuntia.solvers.setcover.sets import Sets

_LEAF = 16  # sets, at which a leaf is split


def as_words(sets: Sets, words: int) -> Indices:
    """A row of words for each set."""
    table, (word, bit) = np.zeros((len(sets.sizes), words), np.int64), np.divmod(sets.member.astype(np.int64), BITS)
    np.add.at(table.ravel(), np.repeat(np.arange(len(table)) * words, sets.sizes) + word, 1 << bit)
    return table


class _Tree(NamedTuple):
    """A node holds what is `common` to the sets below it. Those with its `bit` go to `child + 1`, not `child`."""

    common: Indices
    child: Places
    bit: Places
    size: Places  # of a leaf. `size[-1]` counts the nodes
    held: Places
    stack: Places


def least(table: Indices, watch: Watch) -> NDArray[np.bool_]:
    """Marks the sets that contain none before them."""
    (count, words), done = table.shape, 0
    nodes, keep = 2 * count + 2, np.zeros(count, np.bool_)
    tree = _Tree(np.empty(nodes * words, np.int64), *(places(nodes * size) for size in (1, 1, 1, _LEAF, 1)))
    tree.common[:words], tree.size[-1] = FULL, 1
    while done < count:
        watch.check()
        done, steps = _sift(table.ravel(), words, done, tree, keep)
        watch.spend(looks=steps, calls=2)
    return keep


@kernel
def _sift(table: Indices, words: int, first: int, tree: _Tree, keep: NDArray[np.bool_]) -> tuple[int, int]:
    """Returns how far it got in one slice, and the steps."""
    steps = 0
    for i in range(first, len(keep)):
        if steps > SLICE:
            return i, steps
        at, top, is_least = i * words, 1, True
        tree.stack[0] = 0
        while top and is_least:
            top -= 1
            node = wide(tree.stack[unsigned(top)])
            steps += 8
            if not _is_within(tree.common, node * words, table, at, words):
                continue
            child = wide(tree.child[unsigned(node)])
            if child:
                tree.stack[unsigned(top)], tree.stack[unsigned(top + 1)] = child, child + 1
                top += 2
                continue
            for place in range(node * _LEAF, node * _LEAF + tree.size[unsigned(node)]):
                steps += 4
                if _is_within(table, tree.held[unsigned(place)] * words, table, at, words):
                    is_least = False
                    break
        if is_least:
            keep[i], steps = True, steps + 200
            leaf = _hold(table, words, i, wide(0), tree)
            if tree.size[leaf] == _LEAF:
                _split(table, words, leaf, tree)
    return len(keep), steps


@jitable
def _is_within(these: Indices, this: int, those: Indices, that: int, words: int) -> bool:
    beyond = 0
    for word in range(words):
        beyond |= these[unsigned(this + word)] & ~those[unsigned(that + word)]
        if beyond:
            break
    return not beyond


@jitable
def _has(table: Indices, at: int, bit: int) -> int:
    return table[at + (bit >> 6)] >> (bit & 63) & 1


@jitable
def _hold(table: Indices, words: int, i: int, node: int, tree: _Tree) -> int:
    """Put set i in its leaf below `node`, and return that."""
    while True:
        for word in range(words):
            tree.common[node * words + word] &= table[i * words + word]
        if not tree.child[node]:
            tree.held[node * _LEAF + tree.size[node]] = i
            tree.size[node] += 1
            return node
        node = tree.child[node] + _has(table, i * words, wide(tree.bit[node]))


@jitable
def _split(table: Indices, words: int, leaf: int, tree: _Tree) -> None:
    """By the bit that comes nearest to halving its sets. No two are the same, so both children get some."""
    held, best = leaf * _LEAF, _LEAF
    for word in range(words):
        differing = 0
        for place in range(held, held + _LEAF):
            differing |= table[tree.held[place] * words + word] & ~tree.common[leaf * words + word]
        while differing:
            bit, count = 64 * word + lowest(differing), 0
            differing &= differing - 1
            for place in range(held, held + _LEAF):
                count += _has(table, tree.held[place] * words, bit)
            if abs(count - _LEAF // 2) < best:
                best, tree.bit[leaf] = abs(count - _LEAF // 2), bit
    child = tree.child[leaf] = tree.size[len(tree.size) - 1]
    tree.size[len(tree.size) - 1] += 2
    for at in range(child * words, (child + 2) * words):
        tree.common[at] = FULL
    for place in range(held, held + _LEAF):
        _hold(table, words, wide(tree.held[place]), leaf, tree)
