"""The fixer for each habit of control flow."""

from wlp4.semantics.fixes.site import Fixer

FIXERS: dict[str, Fixer] = {}
