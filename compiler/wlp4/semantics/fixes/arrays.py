"""Fixes that put C's arrays on the heap."""

from collections.abc import Iterator

from wlp4.semantics.fixes import declarations, editing
from wlp4.semantics.fixes.declarations import plain_declarators
from wlp4.semantics.fixes.editing import insert, safe_fix, source
from wlp4.semantics.fixes.effects import effects_in
from wlp4.semantics.fixes.names import FreshNames, words_in
from wlp4.semantics.fixes.site import Site
from wlp4.syntax.c_tree import Declarator, ValueList
from wlp4.syntax.tree import Node, Number, Return, Type, Variable
from wlp4.text.diagnostics import Edit, Fix, Span


def array_declaration(site: Site) -> Iterator[Fix]:
    node = site.node
    parts = plain_declarators(node)
    if isinstance(node, Variable):
        if node.type is Type.POINTER and node.first.kind == "int":
            whole = Span(node.first.start, site.diagnostic.span.end)
            text = f"{site.document.dialect}* {node.name.text}"
            yield safe_fix("Take a pointer", editing.replace_keeping_comments(site, whole, text))
    elif len(parts) > 1:
        yield from declarations.several_names(site)
    elif node and parts and parts[0].value:
        yield from _assign_elements(site, node, parts[0])
    elif node in site.survey.places and parts and parts[0].sizes:
        yield from _allocate_all(site)


def misplaced_declaration(site: Site) -> Iterator[Fix]:
    """An array may have to stay where it is."""
    moves = list(declarations.move_to_top(site))
    yield from moves or array_declaration(site)


def zeroing(site: Site, array: str, start: int, end: str) -> str:
    """A loop of C's, for the next round to rewrite."""
    i = FreshNames(site).like("i")
    return f"for ({site.document.dialect} {i} = {start}; {i} < {end}; {i}++) {array}[{i}] = 0;"


def _assign_elements(site: Site, statement: Node, array: Declarator) -> Iterator[Fix]:
    """`int v[3] = {1, 2};` sets the rest to 0."""
    if not (isinstance(array.value, ValueList) and site.survey.is_in_braces(statement)):
        return
    name, values, [size] = array.variable.name.text, array.value.values, array.sizes
    if any(isinstance(each, ValueList) for each in values) or not isinstance(size, Number | None):
        return
    length = size.value if size else len(values)
    if length < len(values):
        return
    lines = [f"{site.document.dialect} {name}[{length}];"]
    if [source(site, value) for value in values] == ["0"] and length > 1:
        values = []
    lines += [f"{name}[{index}] = {source(site, value)};" for index, value in enumerate(values)]
    if length > len(values):
        lines.append(zeroing(site, name, len(values), str(length)))
    text = editing.separator(site, statement).join(lines)
    edit = editing.replace_keeping_comments(site, statement.span, text)
    yield safe_fix("Assign each element in a statement", edit)


def _allocate_all(site: Site) -> Iterator[Fix]:
    """All at once, since all are deleted at one place."""
    if "sizeof" in words_in(site.chunk) or not site.round.is_first_try("allocate", site.procedure):
        return
    edits, releases = [], []
    for statement in site.survey.places:
        match plain_declarators(statement):
            case [Declarator(Variable() as variable, [size])] if size:
                value = f"new {site.document.dialect}[{source(site, size)}]"
                text = editing.declaration(site, variable.name.text, Type.POINTER, value)
                edits.append(editing.replace_keeping_comments(site, statement.span, text))
                releases.append(f"delete [] {variable.name.text};")
    if releases and (ending := _before_return(site, releases)):
        title = f"Allocate the array{'s' * (len(releases) > 1)} with `new`"
        yield safe_fix(title, *edits, *ending)


def _before_return(site: Site, releases: list[str]) -> list[Edit]:
    """Edits that release memory once the result is known; none unless there is one way out."""
    survey = site.survey
    last = survey.procedure.body.statements[-1]
    exits = [node for node in survey.statements if node.first.kind == "return"]
    if not (isinstance(last, Return) and exits == [last]):
        return []
    gap, effects = editing.separator(site, last), effects_in(survey)
    if last not in effects.calling and last not in effects.reading_memory:
        return [insert(last.first.start, gap.join(releases) + gap)]
    result = FreshNames(site).like("result")
    text = gap.join([f"{result} = {source(site, last.value)};", *releases, f"return {result};"])
    return [
        editing.declare_at_top(site, [editing.declaration(site, result)], [result]),
        editing.replace_keeping_comments(site, last.span, text),
    ]
