"""The paper's parametric search (sections 4 to 6), in expected O(n log² n) steps whatever the size of the numbers."""

from opuntia.solvers.cactus.parametric.rounds import solve_parametric

__all__ = ["solve_parametric"]
