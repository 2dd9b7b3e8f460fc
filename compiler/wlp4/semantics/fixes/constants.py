"""Fixes that write a named constant's value wherever it is used."""

import re
from collections import Counter
from collections.abc import Iterator

from wlp4.semantics.document import Document
from wlp4.semantics.fixes import editing
from wlp4.semantics.fixes.names import places_of_names
from wlp4.semantics.fixes.site import Site
from wlp4.syntax.tokens import DIRECTIVE
from wlp4.syntax.tree import Variable, walk
from wlp4.text.diagnostics import Edit, Fix, quoted

_NUMBER = r"(?P<value>-?\d+)"
_DEFINE = re.compile(rf"#\s*define\s+(?P<name>\w+)\s+(\()?{_NUMBER}(?(2)\))\s*(?://.*)?")
_CONSTANT = re.compile(rf"(?:static\s+)?const\s+(?P<type>\w+)\s+(?P<name>\w+)\s*=\s*{_NUMBER}\s*;")


def define(site: Site) -> Iterator[Fix]:
    """Any other directive that names it, such as `#undef`, may depend on it or change it."""
    found = _DEFINE.fullmatch(editing.source(site, site.diagnostic.span))
    words = site.round.once(_words_in_directives)
    if found and words[found["name"]] == 1 and words["endif"] == 0:
        yield _write_out(site, found, editing.remove_line(site, site.diagnostic.span))


def global_constant(site: Site) -> Iterator[Fix]:
    assert site.node is not None
    found = _CONSTANT.fullmatch(editing.source(site, site.node))
    is_integer = found is not None and found["type"] == site.document.dialect
    if found and is_integer and found["name"] not in site.round.once(_names_declared):
        yield _write_out(site, found, editing.remove_line(site, site.node.span))


def _write_out(site: Site, found: re.Match[str], removal: Edit) -> Fix:
    name, value = found["name"], found["value"]
    places = (each.shifted(-site.base) for each in site.round.once(places_of_names).get(name, ()))
    text = f"({value})" if value.startswith("-") else value
    edits = (Edit(place, text) for place in places if place.start >= removal.span.end)
    return editing.safe_fix(f"Write {quoted(value)} for {quoted(name)}", removal, *edits)


def _words_in_directives(document: Document) -> Counter[str]:
    tokens = (token for chunk in document.source.chunks for token in chunk.tokens)
    lines = (token.text.partition("//")[0] for token in tokens if token.kind == DIRECTIVE)
    return Counter(word for line in lines for word in re.findall(r"\w+", line))


def _names_declared(document: Document) -> set[str]:
    """Inside any procedure."""
    nodes = (node for procedure, _ in document.procedures() for node in walk(procedure))
    return {node.name.text for node in nodes if isinstance(node, Variable)}
