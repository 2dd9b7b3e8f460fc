"""Where to offer to run the program, and what it must be given."""

from typing import NamedTuple

from wlp4.semantics.document import Document
from wlp4.syntax.tree import Type
from wlp4.text.diagnostics import Span


class RunLens(NamedTuple):
    span: Span
    takes_array: bool
    parameters: list[str]


def run_lens(document: Document) -> RunLens | None:
    """None until `wain` has its two parameters."""
    wain = document.find_procedure("wain")
    if wain is None:
        return None
    name, parameters = wain.procedure.name, wain.procedure.parameters
    names = [parameter.name.text for parameter in parameters]
    if len(names) != 2 or not all([name.text, *names]):
        return None
    return RunLens(name.span.shifted(wain.base), parameters[0].type is Type.POINTER, names)
