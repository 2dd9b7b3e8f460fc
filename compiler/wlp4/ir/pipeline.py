"""The optimiser: a list of passes, and the loop that runs them."""

from collections.abc import Callable

from wlp4.ir.code import Goal, Module
from wlp4.ir.editing import renumber
from wlp4.ir.passes.propagate_constants import propagate_constants
from wlp4.ir.passes.simplify_algebra import simplify_algebra

Pass = Callable[[Module, Goal], None]

_TIDY: tuple[Pass, ...] = ()
_SIMPLIFY: tuple[Pass, ...] = (
    propagate_constants,
    simplify_algebra,
    *_TIDY,
)

PASSES: tuple[Pass, ...] = (
    # Each procedure alone, so that the inliner sees its true size.
    *_SIMPLIFY,
    # Across procedures.
    *_TIDY,
    *_SIMPLIFY,
    *_TIDY,
    # Loops.
    *_SIMPLIFY,
    *_TIDY,
    *_SIMPLIFY,
    *_TIDY,
    # The order of the code.
    *_TIDY,
)
"""A pass that does not serve the goal does nothing."""


def optimise(
    module: Module, goal: Goal, after: Callable[[str, Module], None] | None = None
) -> None:
    """Edits `module` in place. `after` is given each pass's name, and what that pass left.

    To print or check the module there, call `make_names_unique` first.
    """
    for run in PASSES:
        run(module, goal)
        if after is not None:
            after(run.__name__, module)
    make_names_unique(module)


def make_names_unique(module: Module) -> None:
    """Passes tell temporaries and blocks apart by identity, and name new ones carelessly."""
    for procedure in module.procedures:
        renumber(procedure)
