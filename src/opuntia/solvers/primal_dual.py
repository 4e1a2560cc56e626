"""The primal-dual hybrid gradient method (Chambolle and Pock), with reflection and Halpern's anchor (Lu and Yang).

It finds the multipliers of every Lagrangian bound. A bound holds for any multipliers, so a poor step costs only time.
A model brings two `jitable`s, `step(model, primal, dual, trust)`, each of which calls `move` on all its variables:

- The primal step moves each variable to its proximal point at `dual.value`, and sums up what `move` returns.
- The dual step moves each multiplier to its proximal point at those sums.

With the matrix A, it converges if `primal.step` is 1 / (c × A's column sums) and `dual.step` is c / its row sums, for
any c > 0 (Pock and Chambolle's diagonal preconditioning).
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple, TypeVar

import numpy as np

from opuntia.base.arrays import Values
from opuntia.base.jit import jitable

Model = TypeVar("Model")


class Variables(NamedTuple):
    """Each has a `value` and a `step` size, and is drawn to the `anchor` where it stood at the last restart."""

    value: Values
    step: Values
    anchor: Values


Step = Callable[[Model, Variables, Variables, float], None]


def variables(value: Values, step: Values) -> Variables:
    """`value` is changed in place."""
    return Variables(value, step, np.empty(len(value)))


@jitable
def iterate(
    primal_step: Step[Model], dual_step: Step[Model], model: Model, primal: Variables, dual: Variables, period: int
) -> None:
    """Restart, and take `period` steps. The last is a plain one, which leaves all variables within their limits."""
    for i in range(len(primal.value)):
        primal.anchor[i] = primal.value[i]
    for i in range(len(dual.value)):
        dual.anchor[i] = dual.value[i]
    for age in range(period):
        trust = (age + 1) / (age + 2) if age < period - 1 else 0.0
        primal_step(model, primal, dual, trust)
        dual_step(model, primal, dual, trust)


@jitable
def move(these: Variables, i: int, proximal: float, trust: float) -> float:
    """Returns the reflection of the old value in the `proximal` point. A `trust` of 0 means a plain step."""
    reflected = 2 * proximal - these.value[i]
    these.value[i] = trust * reflected + (1 - trust) * these.anchor[i] if trust else proximal
    return reflected
