"""The place of an error, as a fix sees it."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass
from typing import Any, TypeVar

from wlp4.semantics.document import Document
from wlp4.semantics.fixes.survey import Survey, survey_of
from wlp4.syntax.chunks import Chunk
from wlp4.syntax.tree import Node, Procedure
from wlp4.text.diagnostics import Diagnostic, Fix

_T = TypeVar("_T")


class Round:
    """What the fixes that are made together, for one version of a file, have in common."""

    def __init__(self, document: Document) -> None:
        self.document = document
        self.declared: defaultdict[Procedure | None, set[str]] = defaultdict(set)
        """The names that the fixes taken so far will declare."""
        self.numbers_taken: dict[tuple[Procedure | None, str], int] = {}
        """For a stem such as `done`, how many of `done`, `done2` and so on are known to be used."""
        self._tried: set[Hashable] = set()
        self._findings: dict[Callable[[Document], Any], Any] = {}

    def is_first_try(self, *task: Hashable) -> bool:
        """Many errors may call for one large rewrite. If it fails, it need not fail for each."""
        is_first = task not in self._tried
        self._tried.add(task)
        return is_first

    def once(self, find: Callable[[Document], _T]) -> _T:
        """`find(document)`, which may read the whole file, since it runs once in a round."""
        if find not in self._findings:
            self._findings[find] = find(self.document)
        found: _T = self._findings[find]
        return found


@dataclass(frozen=True, slots=True)
class Site:
    """Offsets here, and in the fixes made from it, count from `base`, as the tree's do."""

    round: Round
    chunk: Chunk
    base: int
    diagnostic: Diagnostic
    procedure: Procedure | None
    node: Node | None
    """The construct that the habit is about, if the error is a habit."""
    form: str
    """Which form of the habit it is."""

    @property
    def document(self) -> Document:
        return self.round.document

    @property
    def survey(self) -> Survey:
        assert self.procedure is not None
        return survey_of(self.procedure)


Fixer = Callable[[Site], Iterable[Fix]]
