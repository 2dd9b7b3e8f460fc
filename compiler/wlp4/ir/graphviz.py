"""Flow graphs in Graphviz's DOT language."""

from collections.abc import Iterator

from wlp4.ir.code import Module, Procedure
from wlp4.ir.printer import format_instruction, temporary_names
from wlp4.text.graphviz import FONT, escaped


def format_flow_graphs(module: Module) -> str:
    """One picture, with a frame around each procedure."""
    lines = ["digraph program {", f'  node [shape=box, fontname="{FONT}"];']
    for procedure in module.procedures:
        lines += _cluster(procedure)
    return "\n".join([*lines, "}", ""])


def _cluster(procedure: Procedure) -> Iterator[str]:
    nodes = {block: f'"{escaped(f"{procedure.name}.{block.label}")}"' for block in procedure.blocks}
    yield f'  subgraph "cluster_{escaped(procedure.name)}" {{'
    yield f'    label="{escaped(procedure.name)}";'
    names = temporary_names(procedure)
    for block, node in nodes.items():
        rows = [
            f"{block.label}:",
            *(f"  {format_instruction(i, names)}" for i in block.instructions),
        ]
        text = "".join(f"{escaped(row)}\\l" for row in rows)  # \l ends a left-aligned row.
        yield f'    {node} [label="{text}"];'
        styles = (' [label="yes"]', ' [label="no"]') if len(block.successors) == 2 else ("",)
        for target, style in zip(block.successors, styles, strict=False):
            yield f"    {node} -> {nodes[target]}{style};"
    yield "  }"
