"""What is around a node, and which declaration each name means by C's rules of scope."""

from collections import ChainMap
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from wlp4.semantics.fixes.editing import words_in
from wlp4.semantics.fixes.site import Site
from wlp4.syntax.tree import Block, Call, Name, Node, Procedure, Scope, Variable, walk


class Names(NamedTuple):
    uses: dict[Variable, list[Name]]
    clashing: set[Variable]
    """The variables that need another name if they move to the top of the procedure."""


def parent_of(site: Site, node: Node) -> Node | None:
    return _parents(site.procedure).get(node) if site.procedure else None


def ancestors(site: Site, node: Node) -> Iterator[Node]:
    while parent := parent_of(site, node):
        yield parent
        node = parent


def is_in_braces(site: Site, statement: Node) -> bool:
    """If so, it can give way to several statements, or to none."""
    block = parent_of(site, statement)
    return isinstance(block, Block) and block.first is not statement.first


def has_only_integers(site: Site) -> bool:
    """The checker takes a `char` or a `double` for an integer, but C does not."""
    words = words_in(site.document.source.chunk_at(site.base))
    return words.isdisjoint({"auto", "char", "double", "float", "size_t", "string", "unsigned"})


@lru_cache(maxsize=1)
def names_in(procedure: Procedure) -> Names:
    uses: dict[Variable, list[Name]] = {}
    others: set[str] = set()

    def visit(node: Node, scope: ChainMap[str, Variable]) -> None:
        if isinstance(node, Variable):
            scope[node.name.text], uses[node] = node, []
        elif isinstance(node, Name) and node.first.text in scope:
            uses[scope[node.first.text]].append(node)
        elif isinstance(node, Name | Call):
            others.add(node.first.text)

    def visit_all(root: Node, scope: ChainMap[str, Variable]) -> None:
        pending = list(reversed(root.children()))
        while pending:
            node = pending.pop()
            if isinstance(node, Block | Scope) and node is not procedure.body:
                visit_all(node, scope.new_child())
            else:
                visit(node, scope)
                pending += reversed(node.children())

    owners: ChainMap[str, Variable] = ChainMap()
    visit_all(procedure, owners)
    clashing = {
        variable
        for variable in uses
        if variable.name.text in others
        or owners.setdefault(variable.name.text, variable) is not variable
    }
    return Names(uses, clashing)


@lru_cache(maxsize=1)
def _parents(procedure: Procedure) -> dict[Node, Node]:
    return {child: node for node in walk(procedure) for child in node.children()}
