"""Each leaf stem becomes one pendant (paper, section 6), by a closing sweep on lines."""

from __future__ import annotations

import numpy as np

from opuntia.base.arrays import Places
from opuntia.solvers.cactus.model import BACK, ONWARD, Cactus
from opuntia.solvers.cactus.parametric.interval import Interval
from opuntia.solvers.cactus.parametric.stems import HEAD, STEM, Stems, assemble, with_pendants
from opuntia.solvers.cactus.sweep import Sweeper, Swept


def contract(cactus: Cactus, role: Places, stems: Stems, interval: Interval) -> Cactus:
    """The smaller cactus, which is equivalent inside the interval. The interval tests that one from here on.

    The line that a stem's sweep ends on is its pendant: the slope gives the weight, and the offset the length. If
    it is a need, the pendant stands for the clients still unserved; if a have, for the last center. A center at
    a site has no slope, and becomes a client too heavy to be served from anywhere but the end of its pendant.
    """
    swept = _closing_sweep(stems.cactus, interval)
    roots = stems.cactus.start[-1]
    line = -swept.state.have[roots:]
    unserved = swept.centers.stop[swept.centers.block < 0]
    line[unserved - roots] = swept.state.need[unserved]
    remains = np.isfinite(line.real)

    heads = np.flatnonzero(role == HEAD)[remains]
    size = np.diff(cactus.start) * ~with_pendants(cactus, role, role >= STEM)
    size[heads] = 1
    ends, line = cactus.start[heads], line[remains]
    length, weight, site, is_open = (a.copy() for a in (cactus.length, cactus.weight, cactus.site, cactus.open))
    length[ends], weight[ends] = -line.real, line.imag
    if len(site):
        is_fixed = line.imag == 0
        weight[ends[is_fixed]], site[ends] = 2 * interval.high / length[ends[is_fixed]], 0
        if len(is_open):
            is_open[ends] = (BACK + ONWARD) * ~is_fixed
    changed = cactus._replace(length=length, weight=weight, site=site, open=is_open)
    smaller = assemble(changed, size, cactus.top >= cactus.start[-1])
    interval.replace(smaller, swept.count - len(heads))
    return smaller


def _closing_sweep(stems: Cactus, interval: Interval) -> Swept:
    """The safety net: a comparison that still flips inside the interval is settled by one more test, and counted.

    Where rounding has hidden many from the stages, halving the interval as well bounds their number.
    """
    sweeper = Sweeper(stems)
    while (swept := sweeper.on_lines(interval.middle, *interval.inside)).unsettled:
        interval.unsettled += 1
        interval.test(swept.unsettled)
        if interval.unsettled > 2:
            interval.halve()
        if interval.closed:
            break
    return swept
