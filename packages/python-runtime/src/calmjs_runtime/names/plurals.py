"""A catalogue's plural rule, as a tree that a browser can work out without `eval`."""

from __future__ import annotations

import re
from functools import lru_cache
from typing import Union

Rule = Union[int, str, list["Rule"]]
"""A number, "n", or an operator and its operands. "?" has three operands, and the others two."""

ENGLISH: Rule = ["!=", "n", 1]

_HEADER = re.compile(r"^plural-forms:.*?\bplural=([^;\n]*)", re.IGNORECASE | re.MULTILINE)
_TOKEN = re.compile(r"\d+|[<>=!]=|&&|\|\||\S")
# The operators of C, from those that bind most loosely.
_LEVELS = [("||",), ("&&",), ("==", "!="), ("<", "<=", ">", ">="), ("+", "-"), ("*", "/", "%")]


class _Parser:
    """Python's `gettext` has accepted the expression by now, so this looks for no faults."""

    def __init__(self, expression: str) -> None:
        # They are reversed, so that `pop` gives the next one.
        self._tokens = _TOKEN.findall(expression)[::-1]

    def _take(self, *wanted: str) -> str | None:
        return self._tokens.pop() if self._tokens and self._tokens[-1] in wanted else None

    def conditional(self) -> Rule:
        condition = self._binary(0)
        if not self._take("?"):
            return condition
        if_true = self.conditional()
        self._take(":")
        return ["?", condition, if_true, self.conditional()]

    def _binary(self, level: int) -> Rule:
        if level == len(_LEVELS):
            return self._operand()
        left = self._binary(level + 1)
        while operator := self._take(*_LEVELS[level]):
            left = [operator, left, self._binary(level + 1)]
        return left

    def _operand(self) -> Rule:
        token = self._tokens.pop()
        if token == "!":
            return ["==", self._operand(), 0]
        if token == "(":
            inner = self.conditional()
            self._take(")")
            return inner
        return "n" if token == "n" else int(token)


@lru_cache(maxsize=256)
def plural_rule(header: str) -> Rule:
    """`header` is a catalogue's translation of the empty message."""
    match = _HEADER.search(header)
    return _Parser(match[1]).conditional() if match else ENGLISH
