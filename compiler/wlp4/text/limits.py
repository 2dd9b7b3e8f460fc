"""Every limit on the size of an input. docs/limits.md states them for users."""

import sys

MAX_SOURCE_SIZE = 16 * 1024 * 1024
"""Characters in one source file."""

MAX_NESTING = 1000
"""Blocks, or parentheses and unary operators, inside one another."""

MAX_DIAGNOSTICS = 200
"""Errors reported for one file; the same number of warnings may come with them."""

# A level of nesting costs a few frames in each recursive walk, and blocks and expressions nest
# separately. Since Python 3.11 such frames live on the heap, so a high limit is safe.
_FRAMES_NEEDED = 40 * MAX_NESTING


def allow_deepest_nesting() -> None:
    """Let recursive walks reach the bottom of any tree that the parser accepts."""
    if sys.getrecursionlimit() < _FRAMES_NEEDED:
        sys.setrecursionlimit(_FRAMES_NEEDED)
