"""The fixer for each habit that is not about control flow."""

from wlp4.semantics.fixes.site import Fixer

FIXERS: dict[str, Fixer] = {}
