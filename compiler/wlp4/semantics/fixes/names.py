"""The words of a file, and new names that are none of them."""

from collections import defaultdict
from collections.abc import Container
from functools import lru_cache

from wlp4.semantics.document import Document
from wlp4.semantics.fixes.site import Site
from wlp4.syntax.chunks import Chunk
from wlp4.syntax.tokens import BAD_NAME, ID, KEYWORDS
from wlp4.text.diagnostics import Span

_NOT_INTEGERS = ("auto", "char", "double", "float", "size_t", "string", "unsigned")


class FreshNames:
    """For one fix. They mean nothing here, nor to the fixes already taken in this round."""

    def __init__(self, site: Site) -> None:
        self._site = site
        self._numbers: dict[str, int] = {}
        self._given: set[str] = set()

    def like(self, stem: str, avoid: Container[str] = ()) -> str:
        """`stem`, or else `stem2` and so on."""
        site = self._site
        declared, taken = site.round.declared[site.procedure], site.round.numbers_taken

        def is_used(number: int) -> bool:
            name = numbered(stem, number)
            return name in declared or has_meaning(site, name)

        # Each search goes on from the last, or 10,000 names would take quadratic time.
        number = taken.get((site.procedure, stem), 0) + 1
        while is_used(number):
            number += 1
        taken[site.procedure, stem] = number - 1
        number = max(number, self._numbers.get(stem, 0))
        while is_used(number) or (name := numbered(stem, number)) in self._given or name in avoid:
            number += 1
        self._numbers[stem] = number
        self._given.add(name)
        return name


def numbered(stem: str, number: int) -> str:
    return f"{stem}{number}" if number > 1 else stem


def has_meaning(site: Site, name: str) -> bool:
    is_word = name in words_in(site.chunk) or name in KEYWORDS
    return is_word or site.document.find_procedure(name) is not None


def has_only_integers(site: Site) -> bool:
    """The checker takes a `char` or a `double` for an integer, but C does not."""
    return words_in(site.chunk).isdisjoint(_NOT_INTEGERS)


@lru_cache(maxsize=1)
def words_in(chunk: Chunk) -> frozenset[str]:
    return frozenset(token.text for token in chunk.tokens)


def places_of_names(document: Document) -> dict[str, list[Span]]:
    """Where each name stands in the file, whatever it means there."""
    places = defaultdict(list)
    for chunk in document.source.chunks:
        base = document.source.base(chunk)
        for token in chunk.tokens:
            if token.kind in (ID, BAD_NAME):
                places[token.text].append(token.span.shifted(base))
    return dict(places)
