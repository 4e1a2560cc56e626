"""Questions with a share: how large they may be, and why one has no answer."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import numpy as np

from opuntia.base.outcome import COVER_MARGIN, Outcome
from opuntia.base.watch import Watch
from opuntia.base.wording import count, number, percent
from opuntia.errors import InfeasibleError, InputError, OpuntiaError
from opuntia.matrix import Matrix
from opuntia.network import Network
from opuntia.questions.matrix_setting import MatrixSetting
from opuntia.questions.setting import Setting

MOST_CLIENTS, MOST_VERTICES, MOST_PAIRS = 50_000, 250_000, 50_000_000


def require_size(network: Network | Matrix) -> None:
    clients = int(np.count_nonzero(network.weight))
    coarsen = "Coarsen the demand: add up the weight of neighbouring clients, by grid cell or district, and give that."
    if isinstance(network, Matrix):
        if clients * len(network.sites) > MOST_PAIRS:
            raise InputError(
                f"With a share, a matrix may have {MOST_PAIRS:,} pairs of a client and a site, and this has "
                f"{clients:,} clients and {len(network.sites):,} sites. {coarsen}"
            )
    elif clients > MOST_CLIENTS or len(network.weight) > MOST_VERTICES:
        remedy = (
            coarsen if len(network.weight) <= MOST_VERTICES else f"Cut the network down to the area served. {coarsen}"
        )
        raise InputError(
            f"With a share, a network may have {MOST_CLIENTS:,} clients and {MOST_VERTICES:,} vertices, and this has "
            f"{clients:,} and {len(network.weight):,}. {remedy}"
        )


class ShareQuestion:
    """A `ShareSearch` that explains its failures."""

    def __init__(self, setting: Setting | MatrixSetting, watch: Watch) -> None:
        from opuntia.share.decision import Decider
        from opuntia.share.optimum import ShareSearch

        ground, share = setting.ground(watch), setting.options.share or 1
        self._search, self._share = (
            ShareSearch(Decider(ground, setting.mass, share), setting.options.gap),
            percent(share, 1),
        )
        if self._search.floor == math.inf:
            reached = percent(setting.mass[ground.least_trips() < math.inf].sum(), setting.mass.sum())
            raise InfeasibleError(
                f"The allowed sites reach only {reached} of the weight, not {self._share}. Ask for a smaller share, "
                "or allow more sites."
            )

    def least_costs(self, ks: Sequence[int]) -> Iterator[tuple[Sequence[int], Outcome]]:
        from opuntia.share.optimum import OutOfReach

        try:
            yield from self._search.least_costs(ks)
        except OutOfReach as found:
            what = f"{count(found.k, 'new center')} that reaches {self._share} of the weight at any distance"
            remedy = "Allow more centers, or ask for a smaller share."
            if found.proved:
                raise InfeasibleError(f"There is no placement of {what}. {remedy}") from None
            raise OpuntiaError(f"The search ended without a placement of {what}. {remedy}") from None

    def cover(self, cost: float) -> tuple[int, Outcome]:
        if cost < self._search.floor:
            raise InfeasibleError(
                f"The allowed sites cannot serve {self._share} of the weight within {number(cost / COVER_MARGIN)}. "
                f"The least cost that can be reached is {number(self._search.floor)}."
            )
        return self._search.cover(cost)
