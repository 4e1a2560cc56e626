"""Goals with limits, beside the textbook model in HiGHS: one for a sum, and a bisection for the worst trip."""

import bisect
import math
import time
from functools import partial
from typing import Any

import numpy as np
from measure import outcome, row, table, timed, verdict
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import block_array, csr_array, eye_array

import opuntia

LIMIT, CLIENTS, SITES, BUILT = 20, 400, 80, 10
RANDOM = np.random.default_rng(0)
TRIPS = np.hypot(*(RANDOM.random((SITES, 1, 2)) - RANDOM.random((CLIENTS, 2))).T)
PEOPLE = RANDOM.integers(1, 100, CLIENTS)
PRICES = {"price": dict(enumerate(RANDOM.integers(5, 20, SITES).tolist())), "budget": 60}
TODAY, ROOM = {"existing": range(BUILT)}, {"capacity": int(PEOPLE.sum() / 12.5)}
QUESTIONS: dict[str, tuple[int | None, dict[str, Any]]] = {
    "Mean, move 3": (3, {"goal": "mean", "close": 3, **TODAY}),
    "Mean, budget": (None, {"goal": "mean", **PRICES}),
    "Mean, longest": (8, {"goal": "mean", "longest": 0.275}),
    "Mean, split capacities": (14, {"goal": "mean", "split": True, **ROOM}),
    "Mean, capacities": (4, {"goal": "mean", **ROOM, **TODAY}),
    "Within, budget": (None, {"within": 0.15, **PRICES, **TODAY}),
    "Within, split capacities": (12, {"within": 0.17, "split": True, **ROOM}),
    "Within, capacities": (4, {"within": 0.17, **ROOM, **TODAY}),
    "Worst, backup": (14, {"share": 1, "backup": 1}),
    "Worst, budget": (None, {"share": 1, **PRICES}),
    "Worst, move 4, split capacities": (8, {"close": 4, "split": True, **ROOM, **TODAY}),
}


def least_sum(k: int | None, asked: dict[str, Any], cost: np.ndarray, must: bool, deadline: float) -> float:
    """`cost` is infinite for a pair that is not allowed. Clients who need not be served gain by a negative one."""
    (client, site), built = np.nonzero(cost < np.inf), len(asked.get("existing", ()))
    pair, is_new, demand = np.arange(len(site)), np.arange(SITES) >= built, asked.get("backup", 0) + 1
    price = np.array([asked.get("price", {}).get(at, 0) for at in range(SITES)]) * is_new
    most = [k or SITES, built - asked.get("close", 0) + (k or SITES), asked.get("budget", 0)]
    rows: list[tuple[Any, Any, Any, Any]] = [(np.array([is_new, np.ones(SITES), price]), None, -np.inf, most)]
    if "capacity" not in asked and not cost[client, site].max(initial=0) > 0:  # a cover needs no pairs
        gain = -np.where(cost < np.inf, cost, 0).min(axis=1)
        rows.append((csr_array(cost < np.inf, dtype=float), -demand * eye_array(CLIENTS), 0, np.inf))
        objective, low, is_whole = -gain, np.full(CLIENTS, must), np.ones(CLIENTS)
    else:
        rows.append((None, csr_array((np.ones(len(pair)), (client, pair)), (CLIENTS, len(pair))), must, 1))
        rows.append((csr_array((-np.ones(len(pair)), (pair, site)), (len(pair), SITES)), eye_array(len(pair)), -1, 0))
        if "capacity" in asked:
            loads = csr_array((PEOPLE[client], (site, pair)), (SITES, len(pair)))
            rows.append((-asked["capacity"] * eye_array(SITES), loads, -np.inf, 0))
        objective, low = cost[client, site], np.zeros(len(pair))
        is_whole = np.full(len(pair), "capacity" in asked and not asked.get("split"))
    heights = [(one if one is not None else other).shape[0] for one, other, *_ in rows]
    sides = [
        np.concatenate([np.broadcast_to(each[at], h) for each, h in zip(rows, heights, strict=True)]) for at in (2, 3)
    ]
    found = milp(
        np.append(np.zeros(SITES), objective),
        constraints=LinearConstraint(block_array([each[:2] for each in rows]), *sides),
        integrality=np.append(np.ones(SITES), is_whole),
        bounds=Bounds(np.append(~is_new & ("close" not in asked), low), 1),
        options={"time_limit": max(deadline - time.monotonic(), 0.01), "mip_rel_gap": 0},
    )
    if found.status == 1:
        raise TimeoutError
    return found.fun if found.success else math.inf


def textbook(k: int | None, asked: dict[str, Any]) -> float | None:
    """The optimum, if it is proved in time."""
    solve = partial(least_sum, k, asked, deadline=time.monotonic() + LIMIT)
    try:
        if "goal" in asked:
            return (
                solve(np.where(TRIPS <= asked.get("longest", 9), PEOPLE[:, None] * TRIPS, np.inf), True) / PEOPLE.sum()
            )
        if "within" in asked:
            return -solve(np.where(TRIPS <= asked["within"], -PEOPLE[:, None], np.inf), False)
        trips = np.unique(TRIPS)
        return trips[
            bisect.bisect_left(trips, True, key=lambda trip: solve(np.where(TRIPS <= trip, 0, np.inf), True) == 0)
        ]
    except TimeoutError:
        return None


if __name__ == "__main__":
    matrix, ratios = opuntia.Matrix(TRIPS, PEOPLE), []
    for k, asked in QUESTIONS.values():
        opuntia.solve(matrix, k, **asked, time_limit=0.2)
    table(["Question", "Opuntia", "Textbook"])
    for name, (k, asked) in QUESTIONS.items():
        ours, found = timed(partial(opuntia.solve, matrix, k, **asked, time_limit=LIMIT))
        theirs, best = timed(partial(textbook, k, asked))
        assert (
            best is None or not found.optimal or math.isclose(found.asked.value(found.assignment), best, rel_tol=1e-6)
        )
        ratios += [ours / theirs if found.optimal else math.inf] * (best is not None and theirs > 1)
        row(name, outcome(ours, found), f"over {LIMIT} s" if best is None else f"{theirs:.2f} s")
    verdict("Our time to a proof as a ratio to its own, at worst, where that is over a second", max(ratios), 1)
