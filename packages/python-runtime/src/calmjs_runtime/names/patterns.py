"""Python's regular expressions, rewritten for JavaScript's `RegExp` with the flag `u`.

The two dialects spell much alike and mean something else: in Python, `\\w` takes any letter and
`.` takes a carriage return. So the pattern is parsed by Python's own parser, and printed anew.
"""

from __future__ import annotations

import re
import sys
from collections.abc import Iterable
from functools import lru_cache
from importlib import import_module
from typing import Any

from ..errors import SiteError

_parser = import_module("re._parser" if sys.version_info >= (3, 11) else "sre_parse")

_Node = tuple[object, Any]
"""An operator of the parser's, and arguments whose shape depends on it."""

_SYNTAX = frozenset("^$\\.*+?()[]{}|")
_UNICODE_CLASSES = {"DIGIT": r"\p{Nd}", "WORD": r"\p{L}\p{N}_", "SPACE": r"\t-\r\x1c-\x1f\x85\p{Z}"}
_ASCII_CLASSES = {"DIGIT": "0-9", "WORD": r"\w", "SPACE": r"\t-\r "}


def _character(code: int, special: frozenset[str] = _SYNTAX) -> str:
    character = chr(code)
    if character in special:
        return f"\\{character}"
    return character if " " <= character <= "~" else f"\\u{{{code:x}}}"


def _set_member(code: int) -> str:
    return _character(code, frozenset("^\\[]-"))


def _other_cases(first: int, last: int) -> str:
    """The set members that ignoring case adds to a range. The flag `i` would apply to it all."""
    swapped = (chr(code).swapcase() for code in range(first, last + 1))
    codes = (ord(other) for other in swapped if len(other) == 1)
    return "".join(_set_member(code) for code in codes if not first <= code <= last)


def _set(items: Iterable[_Node], flags: int) -> str:
    classes = _ASCII_CLASSES if flags & re.ASCII else _UNICODE_CLASSES
    is_negated = False
    members = ""
    complements = []
    for operator, argument in items:
        kind = str(operator)
        if kind == "NEGATE":
            is_negated = True
        elif kind == "CATEGORY":
            _, *negation, name = str(argument).split("_")
            if negation:
                complements.append(f"[^{classes[name]}]")
            else:
                members += classes[name]
        else:
            first, last = argument if kind == "RANGE" else (argument, argument)
            members += (
                _set_member(first) if first == last else f"{_set_member(first)}-{_set_member(last)}"
            )
            if flags & re.IGNORECASE:
                members += _other_cases(first, last)
    if not complements:
        return f"[^{members}]" if is_negated else f"[{members}]"
    # A JavaScript set cannot hold the complement of another, so these become alternatives.
    either = "|".join([f"[{members}]", *complements])
    return f"(?:(?!{either})[^])" if is_negated else f"(?:{either})"


def _anchor(name: str, flags: int) -> str:
    word = f"[{(_ASCII_CLASSES if flags & re.ASCII else _UNICODE_CLASSES)['WORD']}]"
    boundary = f"(?<={word})(?!{word})|(?<!{word})(?={word})"
    is_multiline = flags & re.MULTILINE
    return {
        "AT_BEGINNING": r"(?<![^\n])" if is_multiline else "^",
        "AT_BEGINNING_STRING": "^",
        "AT_END": r"(?![^\n])" if is_multiline else r"(?=\n?$)",
        "AT_END_STRING": "$",
        "AT_BOUNDARY": f"(?:{boundary})",
        "AT_NON_BOUNDARY": f"(?!{boundary})",
    }[name]


class _Printer:
    def __init__(self) -> None:
        self._atomic_count = 0

    def sequence(self, nodes: Iterable[_Node], flags: int) -> str:
        return "".join(self._node(node, flags) for node in nodes)

    def _atomic(self, inner: str) -> str:
        """JavaScript has no atomic group, but it never backtracks into a lookahead."""
        self._atomic_count += 1
        return f"(?=(?<a{self._atomic_count}>{inner}))\\k<a{self._atomic_count}>"

    def _repeat(self, kind: str, node: _Node, flags: int) -> str:
        least, most, body = node[1]
        inner = self.sequence(body, flags)
        if len(body) != 1 or str(body[0][0]) not in ("LITERAL", "NOT_LITERAL", "IN", "ANY"):
            inner = f"(?:{inner})"
        count = f"{{{least},{'' if most == _parser.MAXREPEAT else most}}}"
        repeated = inner + {"{0,}": "*", "{1,}": "+", "{0,1}": "?"}.get(count, count)
        if kind == "POSSESSIVE_REPEAT":
            return self._atomic(repeated)
        return f"{repeated}?" if kind == "MIN_REPEAT" else repeated

    def _node(self, node: _Node, flags: int) -> str:
        operator, argument = node
        kind = str(operator)
        if kind == "LITERAL":
            return _set([node], flags) if flags & re.IGNORECASE else _character(argument)
        if kind == "NOT_LITERAL":
            return _set([("NEGATE", None), ("LITERAL", argument)], flags)
        if kind == "IN":
            return _set(argument, flags)
        if kind == "ANY":
            return "[^]" if flags & re.DOTALL else r"[^\n]"
        if kind == "AT":
            return _anchor(str(argument), flags)
        if kind == "BRANCH":
            return f"(?:{'|'.join(self.sequence(branch, flags) for branch in argument[1])})"
        if kind == "SUBPATTERN":
            number, added, removed, body = argument
            inner = self.sequence(body, (flags | added) & ~removed)
            return f"(?<g{number}>{inner})" if number else inner
        if kind == "GROUPREF":
            return f"\\k<g{argument}>"
        if kind.endswith("_REPEAT"):
            return self._repeat(kind, node, flags)
        if kind in ("ASSERT", "ASSERT_NOT"):
            direction, body = argument
            opening = ("<" if direction < 0 else "") + ("=" if kind == "ASSERT" else "!")
            return f"(?{opening}{self.sequence(body, flags)})"
        if kind == "ATOMIC_GROUP":
            return self._atomic(self.sequence(argument, flags))
        if kind == "FAILURE":
            return "(?!)"
        raise NotImplementedError(kind)


@lru_cache(maxsize=4096)
def javascript_pattern(pattern: str) -> str:
    """A pattern whose `test` says what `re.search` says of this one."""
    tree = _parser.parse(pattern)
    try:
        return _Printer().sequence(tree, tree.state.flags)
    except NotImplementedError:
        raise SiteError(
            f"a script names the URL pattern {pattern!r}, but a browser has no conditional "
            "groups. Write it as two patterns of the same name."
        ) from None
