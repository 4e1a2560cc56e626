"""The plain question: by the paper's sweep on a cactus, and else by the search."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from opuntia.base.numbers import Number
from opuntia.base.outcome import COVER_MARGIN, Outcome
from opuntia.base.watch import Watch
from opuntia.base.wording import count, number
from opuntia.errors import InfeasibleError, OpuntiaError
from opuntia.model.matrix import Matrix
from opuntia.questions.drivers.driver import Driver
from opuntia.questions.drivers.on_cacti import OnCactus
from opuntia.questions.posing.network_setting import NetworkSetting
from opuntia.questions.posing.remedies import remedies, require_share
from opuntia.questions.posing.setting import Setting
from opuntia.solvers.search.goals import LeastCost
from opuntia.solvers.search.ground import Ground
from opuntia.solvers.search.search import CutOff, Search


class EveryoneDriver(Driver):
    def __init__(self, setting: Setting, watch: Watch) -> None:
        super().__init__(setting, watch)
        if self.options.share is not None:
            require_share(setting.network, setting.network.weight > 0, 1, "The allowed sites")
        self._require_sites()
        self._cactus = OnCactus(setting, watch) if isinstance(setting, NetworkSetting) and setting.is_cactus else None

    def best_for_each(self, ks: Sequence[int]) -> Iterator[tuple[Sequence[int], Outcome]]:
        self._require_centers(ks[0])
        try:
            yield from self._cactus.least_costs(ks) if self._cactus else self._search.best_for_each(LeastCost(0), ks)
        except CutOff as found:
            raise self._cut_off(found) from None

    def fewest_for(self, cost: Number) -> tuple[int, Outcome]:
        reached = cost if self.options.exact else cost * COVER_MARGIN
        client, least = self.setting.floor(self.options.exact)
        if least > reached:
            raise InfeasibleError(
                f"No allowed site can serve the client {client!r} at a cost of {number(cost)}. "
                f"The least cost that can be reached is {number(least)}."
            )
        return self._cactus.fewest(reached) if self._cactus else self._search.fewest(float(reached))

    @cached_property
    def _ground(self) -> Ground:
        return self.setting.ground(self.watch)

    @property
    def _search(self) -> Search:
        from opuntia.solvers.pcenter.decomposition.solver import decomposed
        from opuntia.solvers.pcenter.rule import Everyone

        return Search([*decomposed(self._ground), Everyone(self._ground)], self.options.gap)

    def _require_sites(self) -> None:
        (client, cost), network = self.setting.floor(), self.setting.network
        if cost < math.inf:
            return
        if isinstance(network, Matrix):
            cause = "it has no trip to any. Allow another site, give the client a weight of 0, or serve only a share."
        elif network.oneway is not None or network._turns is not None:
            cause = f"one-way edges or a gap cut it off from all. Allow a site there. {remedies(network)}"
        else:
            cause = (
                "its component of the network has neither a site nor an existing center. Allow a site there, or join "
                f"it to the rest. {remedies(network)}"
            )
        raise InfeasibleError(f"No allowed site can serve the client {client!r}: {cause}")

    def _require_centers(self, k: int) -> None:
        if (firsts := (setting := self.setting).pieces(k)) is None:
            return
        pieces = "1 component" if len(firsts) == 1 else f"{len(firsts):,} separate components"
        named = ", ".join(repr(setting.client_at(place)) for place in firsts[:3].tolist())
        raise InfeasibleError(
            f"The network has {pieces} with clients{' and no existing center' if setting.existing else ''} "
            f"(around {named}{', ...' if len(firsts) > 3 else ''}), and each needs a center of its own. "
            f"The smallest k that works is {len(firsts)}. {remedies(setting.network)}"
        )

    def _cut_off(self, found: CutOff) -> OpuntiaError:
        setting, ground, enough = self.setting, self._ground, found.plan.count
        if found.least <= found.k:
            return OpuntiaError(
                f"Time ran out before {count(found.k, 'center')} were found that reach every client; {enough:,} do. "
                "Allow more time, or more centers."
            )
        named = ""
        if len(waiting := ground.demand(ground.ceiling).waiting):
            center = ground.nearest(found.plan.points).seed[waiting]
            loneliest = int(waiting[np.bincount(center)[center].argmin()])
            named = f": {setting.client_at(ground.fringe + loneliest)!r} is cut off from the rest"
        works = f"The smallest k that works is {enough}" if found.least == enough else f"k = {enough} works"
        return InfeasibleError(
            f"No placement of {count(found.k, 'new center' if setting.existing else 'center')} reaches every "
            f"client{named}. {works}. {remedies(setting.network)}"
        )
