"""Matching names against what the user has typed."""


def match_rank(query: str, name: str) -> int | None:
    """Lower is better. None unless `name` has the query's letters in order, in either case."""
    query, name = query.strip().lower(), name.lower()
    letters = iter(name)
    if not all(letter in letters for letter in query):
        return None
    return [name == query, name.startswith(query), query in name, True].index(True)
