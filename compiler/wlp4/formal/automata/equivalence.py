"""Whether two automata accept the same strings."""

from wlp4.formal.automata.dfa import Dfa
from wlp4.formal.automata.minimise import minimise
from wlp4.formal.limits import MAX_STATES, TooLargeError

_Pair = tuple[int, int]
_DEAD = -1


def shortest_difference(first: Dfa, second: Dfa) -> list[str] | None:
    """The first of the shortest strings that only one accepts, or that differ in kind."""
    # Minimal automata that are equivalent make no more pairs than either has states.
    first, second = minimise(first), minimise(second)
    limit = max(MAX_STATES, len(first.moves) + len(second.moves))
    pairs = [(0, 0)]
    came_from: dict[_Pair, tuple[_Pair, str] | None] = {(0, 0): None}
    for pair in pairs:  # Breadth first: it grows as we go.
        left, right = pair
        if first.accepting.get(left) != second.accepting.get(right):
            path = []
            while step := came_from[pair]:
                pair, symbol = step
                path.append(symbol)
            return path[::-1]
        left_moves = {} if left == _DEAD else first.moves[left]
        right_moves = {} if right == _DEAD else second.moves[right]
        for symbol in sorted({*left_moves, *right_moves}):
            following = (left_moves.get(symbol, _DEAD), right_moves.get(symbol, _DEAD))
            if following not in came_from:
                came_from[following] = (pair, symbol)
                pairs.append(following)
        if len(pairs) > limit:
            raise TooLargeError("the comparison", limit, "pairs of states")
    return None
