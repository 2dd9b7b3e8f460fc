"""Whether the tree around an error can be believed, so that a rewrite keeps the meaning."""

from functools import lru_cache

from wlp4.semantics.document import Document
from wlp4.semantics.fixes.site import Site
from wlp4.syntax.habits import MESSAGES
from wlp4.syntax.tree import Procedure, Statement, path_to

_UNDERSTOOD = MESSAGES.keys() - {"else-after-while"} | {
    "block-comment",
    "include",
    "invalid-name",
    "pasted-character",
}
# Their fixes hold however the text around them parses.
_LOCAL = frozenset({"block-comment", "character-literal", "c-number", "else-after-while"})
# Their fixes reach to the end of a loop or of the procedure.
_FAR_REACHING = frozenset({"break-continue", "early-return", "missing-return", "void-procedure"})


def may_rewrite(site: Site) -> bool:
    code, procedure = site.diagnostic.code, site.procedure
    if procedure is None or code in _LOCAL:
        return True
    if has_guesses(site.document, procedure, site.base):
        return False
    if is_whole(procedure):
        return True
    # A statement that the parser left open seems to reach to the end of the chunk.
    path = path_to(procedure, site.diagnostic.span.start)
    return code not in _FAR_REACHING and any(
        isinstance(node, Statement) and node.last.text for node in path
    )


def is_whole(procedure: Procedure) -> bool:
    """The parser gives up on a procedure that has too many errors."""
    return bool(procedure.last.text)


@lru_cache(maxsize=1)
def has_guesses(document: Document, procedure: Procedure, base: int) -> bool:
    start, end = procedure.span
    errors = document.syntax_of(document.source.chunk_at(base + start)).diagnostics
    return procedure.repaired or any(
        error.code not in _UNDERSTOOD and start <= error.span.start <= end for error in errors
    )
