"""Finding a file's errors, what each is about, and whether the tree there can be believed."""

from bisect import bisect_left, bisect_right
from functools import lru_cache
from typing import NamedTuple

from wlp4.semantics.document import Document
from wlp4.semantics.fixes.site import Round, Site
from wlp4.semantics.usage import START
from wlp4.syntax.chunks import Chunk
from wlp4.syntax.habit_messages import MESSAGES
from wlp4.syntax.habits import Habit
from wlp4.syntax.tree import Procedure
from wlp4.text.diagnostics import Diagnostic, Span

# Around any other error, the tree is a guess or does not tell what the program does.
_UNDERSTOOD = (MESSAGES.keys() - {"else-after-while", "goto", "member", "reference"}) | {
    "block-comment",
    "include",
    "invalid-name",
    "pasted-character",
}


class _Index(NamedTuple):
    habits: dict[tuple[str, Span], Habit]
    guesses: list[int]
    """Where the errors that are not understood start, in order."""


def every_error(document: Document) -> list[Diagnostic]:
    """Even those past the limit on how many are shown."""
    errors = [each for each in document.diagnostics() if each.severity == "error"]
    if any(each.code == "too-many-errors" for each in errors):
        return list(document.uncapped_errors())
    return errors


def site_of(error: Diagnostic, this_round: Round) -> Site:
    document = this_round.document
    chunk = document.source.chunk_at(error.span.start)
    base, procedures = document.source.base(chunk), document.syntax_of(chunk).procedures
    error = error.shifted(-base)
    index = bisect_right(procedures, error.span.start, key=START) - 1
    is_inside = index >= 0 and error.span.start < procedures[index].last.end
    habit = _index_of(chunk).habits.get((error.code, error.span))
    node, form = (habit.node, habit.form) if habit else (None, "")
    return Site(
        this_round, chunk, base, error, procedures[index] if is_inside else None, node, form
    )


def is_understood(procedure: Procedure, chunk: Chunk) -> bool:
    """Only then is a rewrite sure to keep the meaning."""
    guesses = _index_of(chunk).guesses
    start, end = procedure.span
    is_closed = bool(procedure.last.text)
    has_guess = bisect_left(guesses, start) < bisect_right(guesses, end)
    return is_closed and not (procedure.repaired or has_guess)


@lru_cache(maxsize=2)
def _index_of(chunk: Chunk) -> _Index:
    syntax = chunk.syntax
    assert syntax is not None
    return _Index(
        {(habit.code, habit.span): habit for habit in syntax.habits},
        sorted(error.span.start for error in syntax.diagnostics if error.code not in _UNDERSTOOD),
    )
