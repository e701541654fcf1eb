"""Schedules from the duals of column generation, by its own pricing routine.

One unit at a time takes its exactly cheapest plan under an augmented Lagrangian of the demands,
whose multipliers start at the Dantzig-Wolfe duals and whose penalty hardens (`kernels`). Every
stretch of periods in which such a walk beats the schedule is spliced into it. Walks start afresh,
polish a schedule, or repair one after a few units are forced to change (`moves`). Most moves
instead schedule a group of units together in a window, by beam search (`rework`, `beam`). All work
on a small population (`population`). `search` shares the budget between these moves and the bounds.
The chapter `schedules` derives the method.

What is left out, and why:

- Repair under a fixed linear penalty. It stalls several percent above the bound, because no unit
  gives way to a cheaper one while a shortage costs its full price from the first MW.
- A single incumbent. It polishes well, but stays with the large units that it first commits.
- Noise on the multipliers, and more fresh starts. Neither frees a small fleet as a shove does.
- ILPs over windows, groups of units or the master's points. A beam search takes tens of
  milliseconds, needs no licence and can be stopped at once.
- Walks confined to a window. One over the whole horizon costs the same and improves every stretch.
"""

from ucpd.search.heuristic.compiling import compile_kernels
from ucpd.search.heuristic.search import first_schedule, search_schedule

__all__ = ["compile_kernels", "first_schedule", "search_schedule"]
