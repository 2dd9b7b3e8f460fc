"""The warnings there are, by the code that turns each off."""

WARNINGS: dict[str, str] = {
    "unused-variable": "a variable or parameter that is never read",
    "unused-procedure": "a procedure that no other procedure calls",
    "null-dereference": "a dereference of a pointer that is certainly NULL",
    "division-by-zero": "a division or remainder by a constant zero",
    "constant-loop": "a loop whose test cannot change",
    "use-after-delete": "a use, or a second delete, of memory that has been deleted",
    "memory-leak": "memory from `new` that can no longer be deleted",
}

UNNECESSARY = frozenset({"unused-variable", "unused-procedure"})
"""The warnings about code that could go, which editors show faded."""
