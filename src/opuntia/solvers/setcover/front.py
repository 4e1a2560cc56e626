"""One stage of the frontier search: the partial covers with so many columns, and from them those with one more.

A partial cover is known by the rows that it leaves. The first of those must be covered next, and of two with as many
columns, one goes if it leaves all that the other does. So they differ only along a front, and choices far behind it no
longer multiply, as they do in branch and bound. One also goes if the bound of its rows exceeds the columns to come.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from opuntia.base.arrays import Indices, Places, Values, places
from opuntia.base.bits import BITS, lowest, ones
from opuntia.base.jit import jitable, kernel, shared, unsigned, wide
from opuntia.base.watch import SLICE, Watch
from opuntia.solvers.setcover.bits import FULL, as_words, least
from opuntia.solvers.setcover.lagrangian import MARGIN, Multipliers
from opuntia.solvers.setcover.sets import Incidence, Sets, transposed

_DUST = 1e-12  # on each row's multiplier, so that a set is sorted before those that contain it
_BATCH = 2**16  # partial covers


class _Board(NamedTuple):
    """Rows are numbered in the order of the search. Columns and cuts are `words` words each."""

    words: int
    every: Indices
    columns: Indices
    choices: Sets  # for each row
    useful: Places  # how many of those that matter once the rows before it are covered, or 0 while that is not known
    end: Places  # the word before which they end
    multiplier: Values  # with half of that of each cut that has the row
    cuts: Indices
    cuts_in: Sets  # for each word
    if_odd: Values  # what a cut adds while an odd number of its rows is left


class _Partials(NamedTuple):
    """Each has `left` some rows in the words of the front, and all beyond. Those need at least `bound` columns."""

    left: Indices
    bound: Values
    parent: Places
    column: Places

    def take(self, which: Indices | slice) -> _Partials:
        return _Partials(self.left[which], self.bound[which], self.parent[which], self.column[which])


class _Scratch(NamedTuple):
    own: Indices  # the rows that one partial cover leaves, in all words
    column: Places
    gain: Indices
    cut: Places
    change: Values
    seen: Places


def first_front(incidence: Incidence, multipliers: Multipliers, order: Indices, k: int, watch: Watch) -> Front:
    (rows, columns), rank = incidence.shape, np.argsort(order).astype(np.int32)
    words, half = rows // BITS + 1, multipliers.of_cuts / 2
    by_column, cuts = (Sets(sets.start, rank[sets.member]) for sets in (incidence.columns, multipliers.cuts))
    choices, cut_words = transposed(by_column, rows), as_words(cuts, words)
    last = np.maximum.reduceat(by_column.member, by_column.start[:-1])
    word, cut = np.nonzero(cut_words.T)
    board = _Board(
        words=words,
        every=as_words(Sets(np.array([0, rows]), rank), words)[0],
        columns=as_words(by_column, words).ravel(),
        choices=choices,
        useful=places(rows),
        end=np.maximum.reduceat(last[choices.member], choices.start[:-1]) // BITS + 1,
        multiplier=multipliers.rows[order] + np.bincount(cuts.member, np.repeat(half, cuts.sizes), rows) + _DUST,
        cuts=cut_words.ravel(),
        cuts_in=Sets(np.searchsorted(word, np.arange(words + 1)), cut.astype(np.int32)),
        if_odd=half,
    )
    watch.spend(reads=6 * len(choices.member), looks=columns * words, calls=30)
    return Front(
        board, _Partials(np.zeros((1, 0), np.int64), np.array([multipliers.bound]), places(1), places(1)), 0, k
    )


@dataclass(frozen=True)
class Front:
    """Its words start at word `begin`, and k more columns may come. It `is_whole` if no width ever cut it short."""

    board: _Board
    partials: _Partials
    begin: int
    k: int
    is_whole: bool = True
    trail: tuple[tuple[Places, Places], ...] = ()

    @property
    def size(self) -> int:
        return len(self.partials.bound)

    @property
    def cover(self) -> Places | None:
        """The columns of one that leaves no row."""
        left, chosen = self.partials.left, []
        if self.board.every[self.begin + left.shape[1] :].any() or left.any(1).all():
            return None
        last = int(left.any(1).argmin())
        for parent, column in reversed(self.trail):
            chosen.append(column[last])
            last = parent[last]
        return np.array(chosen, np.int32)

    def advanced(self, width: int, watch: Watch) -> Front:
        """Only the `width` with the least bounds are heeded."""
        partials, is_whole = self._extended(width, watch)
        partials = partials.take(np.flatnonzero(least(partials.left, watch)))
        behind = int(np.append(partials.left.any(0), True).argmax())
        trail = (*self.trail, (partials.parent, partials.column))
        partials = partials._replace(left=partials.left[:, behind:])
        return Front(self.board, partials, self.begin + behind, self.k - 1, self.is_whole and is_whole, trail)

    def _extended(self, width: int, watch: Watch) -> tuple[_Partials, bool]:
        """Those with one more column, the least bound first; and whether that is all of them."""
        board, begin, (count, words), limit = self.board, self.begin, self.partials.left.shape, self.k - 1 + MARGIN
        flat = self.partials._replace(left=self.partials.left.ravel())
        cuts, most = len(board.if_odd), int(board.choices.sizes.max())
        end = _front_end(board, flat.left, count, begin, words)
        gain = np.empty((most + 1) * (end - begin), np.int64)
        scratch = _Scratch(board.every.copy(), places(most + 1), gain, places(cuts), np.zeros(cuts), places(cuts))
        batches, done, is_whole, room = [], 0, True, min(8 * count, _BATCH) + most
        while done < count:
            watch.check()
            new = _Partials(np.empty(room * (end - begin), np.int64), np.empty(room), places(room), places(room))
            done, made, steps = _extend(board, flat, done, begin, words, end, limit, scratch, new)
            batches.append(new._replace(left=new.left.reshape(room, -1)).take(slice(made)))
            watch.spend(looks=steps, sorts=made, calls=10)
            if done == count or sum(len(batch.bound) for batch in batches) > 2 * width:
                every = _Partials(*map(np.concatenate, zip(*batches, strict=True)))
                batches = [every.take(np.argsort(every.bound, kind="stable")[:width])]
                if len(every.bound) > width:
                    limit, is_whole = float(batches[0].bound[-1]), False
        return batches[0], is_whole


@jitable
def _first_row(left: Indices, at: int, begin: int, words: int) -> int:
    for word in range(words):
        if left[at + word]:
            return (begin + word) * BITS + lowest(left[at + word])
    return (begin + words) * BITS


@kernel
def _front_end(board: _Board, left: Indices, count: int, begin: int, words: int) -> int:
    end = begin + words
    for i in range(count):
        end = max(end, board.end[_first_row(left, i * words, begin, words)])
    return end


@kernel
def _extend(
    board: _Board,
    old: _Partials,
    first: int,
    begin: int,
    words: int,
    end: int,
    limit: float,
    scratch: _Scratch,
    new: _Partials,
) -> tuple[int, int, int]:
    """Returns how far it got before the slice or the room ended, how many it made, and the steps."""
    own, gain, made, steps = scratch.own, scratch.gain, 0, 0
    for i in range(first, len(old.bound)):
        row = _first_row(old.left, i * words, begin, words)
        low, high, start = row // BITS, wide(board.end[row]), board.choices.start[row]
        if steps > SLICE or made + board.choices.start[row + 1] - start > len(new.bound):
            return i, made, steps
        if not board.useful[row]:
            for word in range(low, high):
                own[word] = FULL if word > low else FULL >> row % BITS << row % BITS
            board.useful[row], looked = _best_choices(board, start, board.choices.start[row + 1], low, high, scratch)
            for j in range(board.useful[row]):
                board.choices.member[start + j] = scratch.column[j]
            steps += looked
        for word in range(begin, end):
            own[word] = old.left[i * words + word - begin] if word < begin + words else board.every[word]
        choices, looked = _best_choices(board, start, start + board.useful[row], low, high, scratch)
        cuts = _cuts_at_stake(board, i + 1, low, high, scratch)
        steps += looked + (4 * choices + 2) * cuts * (high - low) // 2
        for j in range(choices):
            bound, at = old.bound[i], j * (high - low) - low
            for word in range(low, high):
                covered = gain[unsigned(at + word)]
                steps += 2 * ones(covered) + 5
                while covered:
                    bound -= board.multiplier[unsigned(word * BITS + lowest(covered))]
                    covered &= covered - 1
            for c in range(cuts):
                both, cut = 0, scratch.cut[c] * board.words
                for word in range(low, high):
                    both ^= gain[unsigned(at + word)] & board.cuts[unsigned(cut + word)]
                bound += (ones(both) & 1) * scratch.change[c]
            if bound <= limit:
                for word in range(begin, end):
                    covered = gain[at + word] if low <= word < high else 0
                    new.left[unsigned(made * (end - begin) + word - begin)] = own[word] ^ covered
                new.bound[made], new.parent[made], new.column[made] = bound, i, scratch.column[j]
                made += 1
    return len(old.bound), made, steps


@shared
def _best_choices(board: _Board, start: int, stop: int, low: int, high: int, scratch: _Scratch) -> tuple[int, int]:
    """List those whose gain lies within no other's. Returns their number, and the steps."""
    gain, words, count, steps = scratch.gain, high - low, 0, 0
    for place in range(start, stop):
        column, new, j = board.choices.member[place], count * words, count - 1
        for word in range(words):
            gain[unsigned(new + word)] = (
                scratch.own[unsigned(low + word)] & board.columns[unsigned(column * board.words + low + word)]
            )
        more = 1
        while j >= 0 and more:
            more = less = 0
            for word in range(words):
                more |= gain[unsigned(new + word)] & ~gain[unsigned(j * words + word)]
                less |= gain[unsigned(j * words + word)] & ~gain[unsigned(new + word)]
            if more and not less:
                count -= 1
                scratch.column[j] = scratch.column[count]
                for word in range(words):
                    gain[unsigned(j * words + word)] = gain[unsigned(count * words + word)]
            j, steps = j - 1, steps + words + 2
        if more:
            scratch.column[count] = column
            for word in range(words):
                gain[unsigned(count * words + word)] = gain[unsigned(new + word)]
            count += 1
        steps += 2 * words + 8
    return count, steps


@jitable
def _cuts_at_stake(board: _Board, stamp: int, low: int, high: int, scratch: _Scratch) -> int:
    """List those with a row left in these words, and the change in the bound if an odd number are covered."""
    count = 0
    for word in range(low, high):
        for place in range(board.cuts_in.start[word], board.cuts_in.start[word + 1]):
            cut = wide(board.cuts_in.member[place])
            if scratch.seen[cut] != stamp and board.cuts[cut * board.words + word] & scratch.own[word]:
                scratch.seen[cut], left = stamp, 0
                for other in range(low, board.words):
                    left ^= board.cuts[unsigned(cut * board.words + other)] & scratch.own[unsigned(other)]
                scratch.cut[count], scratch.change[count] = cut, board.if_odd[cut] * (1 - 2 * (ones(left) & 1))
                count += 1
    return count
