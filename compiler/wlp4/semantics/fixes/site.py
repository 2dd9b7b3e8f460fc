"""The place of an error, as a fix sees it."""

from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass

from wlp4.semantics.document import Document
from wlp4.syntax.tree import Node, Procedure
from wlp4.text.diagnostics import Diagnostic, Fix


@dataclass(frozen=True, slots=True)
class Site:
    """Offsets here, and in the fixes made from it, count from `base`, as the tree's do."""

    document: Document
    base: int
    diagnostic: Diagnostic
    node: Node | None
    """The construct that the habit is about, if the error is a habit."""
    procedure: Procedure | None
    reserved: Collection[str] = ()
    """Names that other fixes, to be applied with this one, are about to declare."""


Fixer = Callable[[Site], Iterable[Fix]]
