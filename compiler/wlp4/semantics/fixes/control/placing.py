"""Turning a rewrite's lines into edits of the file."""

from itertools import pairwise

from wlp4.semantics.fixes import editing
from wlp4.semantics.fixes.control.lines import Lines, UnfixableError, block, laid_out
from wlp4.semantics.fixes.control.rewrite import Rewrite
from wlp4.semantics.fixes.site import Site
from wlp4.syntax.tree import Node, Statement
from wlp4.text.diagnostics import Edit, Span


def replace(rewrite: Rewrite, old: Node, lines: Lines) -> list[Edit]:
    """Put `lines` for one or more statements. Comments that they lack go above them."""
    site, survey = rewrite.site, rewrite.survey
    texts, kept = _texts(rewrite, old, lines)
    bounds = [old.first.start, *(offset for each in kept for offset in each.span), old.last.end]
    gaps = list(map(Span, bounds[::2], bounds[1::2]))
    if any(editing.has_block_comment(site, gap) for gap in gaps):
        raise UnfixableError
    lines = [*editing.lost_comments(site, gaps, "\n".join(texts)), *lines]

    is_lone_body = old in survey.parents and not survey.is_in_braces(old)
    if is_lone_body and not _is_one_statement(lines):
        lines = block("", lines)
    elif not lines:
        return [editing.remove(site, old.span)]
    elif _ends_in_comment(lines) and editing.end_of_line(site, old.last.end) is None:
        lines.append(" ")  # What follows on the line must not become part of the comment.
    texts, _ = _texts(rewrite, old, lines)
    renamings = [edit for each in kept for edit in rewrite.renamings.inside(each.span)]
    return [*map(Edit, gaps, texts), *renamings]


def append(site: Site, statement: str) -> Edit:
    """Add a last statement to the procedure."""
    closing = site.survey.procedure.last.start
    if not editing.starts_line(site, closing):
        space = "" if editing.source(site, Span(closing - 1, closing)) == " " else " "
        return editing.insert(closing, f"{space}{statement} ")
    ending = editing.line_break(site, closing)
    return editing.insert(closing, editing.indent_unit(site) + statement + ending)


def _texts(rewrite: Rewrite, old: Node, lines: Lines) -> tuple[list[str], list[Statement]]:
    """The statements that stay where they are, and the text before, between and after them."""
    site = rewrite.site
    single = laid_out(lines, editing.indent_unit(site))
    kept = [line for _, line in single if isinstance(line, Statement)]
    if any(first.first.start > second.first.start for first, second in pairwise(kept)):
        kept = []
    newline, margin = editing.newline(site), editing.indentation(site, old.first.start)
    pieces: list[list[str]] = [[]]
    for number, (indent, line) in enumerate(single):
        if number:
            pieces[-1].append(newline + (margin + indent if line else ""))
        if isinstance(line, str):
            pieces[-1].append(line)
        elif kept:
            pieces.append([])
        else:
            pieces[-1].append(rewrite.renamings.text(line.span))
    return ["".join(each) for each in pieces], kept


def _ends_in_comment(lines: Lines) -> bool:
    return isinstance(lines[-1], str) and "//" in lines[-1].rpartition("\n")[2]


def _is_one_statement(lines: Lines) -> bool:
    return len(lines) == 1 and isinstance(lines[0], str) and "//" not in lines[0]
