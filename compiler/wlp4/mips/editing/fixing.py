"""Applying every safe fix to an assembly file."""

from wlp4.mips.editing.document import AssemblyDocument
from wlp4.mips.editing.habits import line_errors
from wlp4.text.diagnostics import Edit, apply_edits

_MOST_ROUNDS = 20  # A few are enough; a fix that mends nothing must not be applied for ever.


def fix_assembly(text: str) -> tuple[str, list[str]]:
    """The new text, and the code of each error mended. Fixes that overlap wait a round."""
    codes: list[str] = []
    for _ in range(_MOST_ROUNDS):
        edits: list[Edit] = []
        claimed: set[int] = set()
        applied: set[int] = set()
        errors = list(line_errors(AssemblyDocument(text).listing))
        # Renames go first: they reach into lines that other fixes replace whole.
        for error in sorted(errors, key=lambda error: error.code == "pseudo-instruction"):
            for fix in (fix for fix in error.fixes if fix.safe):
                if id(fix) not in applied:
                    touched = {at for (start, end), _ in fix.edits for at in range(start, end + 1)}
                    if not touched.isdisjoint(claimed):
                        continue
                    claimed |= touched
                    applied.add(id(fix))
                    edits += fix.edits
                codes.append(error.code)
        if not edits:
            break
        text = apply_edits(text, edits)
    return text, codes
