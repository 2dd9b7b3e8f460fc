"""Loops whose test cannot change. WLP4 has no `break`, so they run never or for ever."""

from collections.abc import Iterator

from wlp4.semantics.usage import START, Usage, any_inside
from wlp4.syntax.tree import Assignment, Call, Dereference, GetChar, Name, New, Node, While
from wlp4.text.diagnostics import Diagnostic, quoted


def constant_loops(usage: Usage) -> Iterator[Diagnostic]:
    if not usage.loops:
        return
    exposed = [write for each in usage.addressed for write in usage.writes.get(each, ())]
    exposed.sort(key=START)
    for loop, changes_memory in usage.loops:
        names = _unchanging_names(loop, changes_memory, exposed, usage)
        if names is not None:
            cause = "this test cannot change"
            if len(names) == 1:
                cause = f"nothing in the loop changes this test of {quoted(names.pop())}"
            message = f"{cause}, so the loop either never runs or never ends"
            yield Diagnostic("constant-loop", message, loop.test.span, "warning")


def _unchanging_names(
    loop: While, changes_memory: bool, exposed: list[Assignment], usage: Usage
) -> set[str] | None:
    """The variables in the test, or None if it may change.

    `exposed` holds the assignments to variables that a pointer may point at.
    """
    names = set()
    pending: list[Node] = [loop.test]
    while pending:
        node = pending.pop()
        if type(node) is Name:
            if usage.is_written_in(node.variable, loop) or (
                changes_memory and node.variable in usage.addressed
            ):
                return None
            names.add(node.first.text)
        elif type(node) in (Call, GetChar, New) or (
            type(node) is Dereference and (changes_memory or any_inside(exposed, loop))
        ):
            return None
        else:
            pending += reversed(node.children())
    return names
