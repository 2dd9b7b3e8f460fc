"""Document symbols, folding and selection ranges. A language takes part by giving its `Shape`."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic

from lsprotocol import types

from wlp4.semantics.document import Document
from wlp4.text.diagnostics import Span
from wlp4_server.ide.folding import Fold, folds
from wlp4_server.ide.outline import Entry, outline
from wlp4_server.ide.selection import selections
from wlp4_server.lsp.server import Server
from wlp4_server.lsp.store import AnalysisT, OpenDocument
from wlp4_server.lsp.symbols import flat_symbols, nested_symbol


def register(server: Server) -> None:
    Shape(outline, folds, selections).register(server, Document)


@dataclass(frozen=True)
class Shape(Generic[AnalysisT]):
    outline: Callable[[AnalysisT], list[Entry]]
    folds: Callable[[AnalysisT], list[Fold]]
    selections: Callable[[AnalysisT, int], list[Span]]

    def register(self, server: Server, language: type[AnalysisT]) -> None:
        server.on_document(types.TEXT_DOCUMENT_DOCUMENT_SYMBOL, language, self._symbols)
        server.on_document(types.TEXT_DOCUMENT_FOLDING_RANGE, language, self._folds)
        server.on_document(types.TEXT_DOCUMENT_SELECTION_RANGE, language, self._selections)

    def _symbols(
        self, server: Server, document: OpenDocument[AnalysisT], params: types.DocumentSymbolParams
    ) -> list[types.DocumentSymbol] | list[types.SymbolInformation]:
        entries, positions = self.outline(document.analysis), document.positions
        if server.client.announced(
            "text_document.document_symbol.hierarchical_document_symbol_support"
        ):
            return [nested_symbol(entry, positions) for entry in entries]
        return list(flat_symbols(entries, document.uri, positions))

    def _folds(
        self, server: Server, document: OpenDocument[AnalysisT], params: types.FoldingRangeParams
    ) -> list[types.FoldingRange]:
        found = self.folds(document.analysis)
        if limit := server.client.announced("text_document.folding_range.range_limit"):
            found = sorted(sorted(found, key=lambda fold: fold.first_line - fold.last_line)[:limit])
        return [
            types.FoldingRange(
                first, last, kind=types.FoldingRangeKind.Comment if comment else None
            )
            for first, last, comment in found
        ]

    def _selections(
        self, server: Server, document: OpenDocument[AnalysisT], params: types.SelectionRangeParams
    ) -> list[types.SelectionRange]:
        positions, answers = document.positions, []
        for position in params.positions:
            selection = None
            for span in reversed(self.selections(document.analysis, positions.offset(position))):
                selection = types.SelectionRange(positions.range(span), selection)
            answers.append(selection or types.SelectionRange(types.Range(position, position)))
        return answers
