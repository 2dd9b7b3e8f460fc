"""Three-address code in basic blocks.

It knows the size of a word and nothing else of the machine. Variables live in memory, in slots;
a temporary is assigned once, before all its uses. So this is already SSA form, without phi
instructions: no value needs one until variables leave their slots.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from enum import Enum, auto

NULL = 1
"""Not aligned, so any load or store at it faults."""


@dataclass(slots=True, eq=False)
class Temporary:
    number: int


Value = Temporary | int
"""An operand: a temporary or a constant, which is a signed word."""


@dataclass(slots=True, eq=False)
class Slot:
    """The word of memory that holds a variable during one call."""

    name: str
    is_pointer: bool


class Op(Enum):
    """Arithmetic wraps. Division truncates toward zero, and faults on a divisor of zero."""

    ADD = auto()
    SUB = auto()
    MUL = auto()
    DIV = auto()
    REM = auto()

    GET = auto()
    SET = auto()
    ADDRESS = auto()
    LOAD = auto()
    """Faults at NULL, so it must stay even if its result is unused."""
    STORE = auto()
    """The operands are the address, then the value."""

    CALL = auto()
    NEW = auto()
    """The address of so many words, or NULL."""
    DELETE = auto()
    """Does nothing to NULL."""
    GETCHAR = auto()
    PUTCHAR = auto()
    PRINTLN = auto()

    JUMP = auto()
    BRANCH = auto()
    """To its first target if the condition holds of its operands, otherwise to its second."""
    RETURN = auto()


TERMINATORS = frozenset({Op.JUMP, Op.BRANCH, Op.RETURN})


class Condition(Enum):
    """`a > b` is `b < a`, so there is no condition for it."""

    EQUAL = "=="
    NOT_EQUAL = "!="
    LESS = "<"
    LESS_OR_EQUAL = "<="
    BELOW = "<u"
    """Unsigned, as pointers compare."""
    BELOW_OR_EQUAL = "<=u"


@dataclass(slots=True, eq=False)
class Instruction:
    """One shape for all, so that a pass can find and replace operands without knowing the `op`.

    `checker.SHAPES` says which parts each `op` has.
    """

    op: Op
    line: int
    """In the source, counted from 1."""

    operands: tuple[Value, ...] = ()
    result: Temporary | None = None
    slot: Slot | None = None
    callee: str | None = None
    condition: Condition | None = None
    targets: tuple["Block", ...] = ()


@dataclass(slots=True, eq=False)
class Block:
    """Instructions that run in order. The last, and only the last, is a terminator."""

    label: str
    instructions: list[Instruction] = field(default_factory=list)

    @property
    def successors(self) -> tuple["Block", ...]:
        return self.instructions[-1].targets


@dataclass(slots=True, eq=False)
class Procedure:
    name: str
    line: int
    parameters: list[Slot]
    """They hold the arguments on entry."""

    locals: list[Slot]
    blocks: list[Block]
    """In the order in which they are laid out. The first is the entry."""

    def instructions(self) -> Iterator[Instruction]:
        for block in self.blocks:
            yield from block.instructions


@dataclass(slots=True, eq=False)
class Module:
    procedures: list[Procedure]
    """In source order, so `wain` is last."""

    word_size: int

    @property
    def wain(self) -> Procedure:
        return self.procedures[-1]

    @property
    def takes_array(self) -> bool:
        return self.wain.parameters[0].is_pointer


def wrap(number: int, word_size: int) -> int:
    """The signed word that has the low bits of `number`."""
    half = 1 << (8 * word_size - 1)
    return (number + half) % (2 * half) - half
