"""The keywords that are written like calls."""

from typing import NamedTuple


class BuiltIn(NamedTuple):
    name: str
    parameters: tuple[str, ...]
    """Their names. Each is an integer."""
    is_expression: bool
    documentation: str

    def declarations(self, dialect: str) -> list[str]:
        return [f"{dialect} {name}" for name in self.parameters]

    def signature(self, dialect: str) -> str:
        call = f"{self.name}({', '.join(self.declarations(dialect))})"
        return f"{dialect} {call}" if self.is_expression else call


BUILT_INS = {
    built_in.name: built_in
    for built_in in (
        BuiltIn("println", ("value",), False, "Prints the value in decimal, then a newline."),
        BuiltIn("putchar", ("code",), False, "Prints the character that has this code."),
        BuiltIn("getchar", (), True, "Reads one byte of input. Gives -1 when there is no more."),
    )
}
