"""The type aliases of one module's declaration, and the pieces of TypeScript's syntax."""

from __future__ import annotations

import json
import re
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple


class Unsendable(Exception):
    """A type whose values the tag would refuse. The message continues a sentence about a field."""

    def __init__(self, reason: str) -> None:
        super().__init__(reason)
        self.fields: list[str] = []

    def describe(self, name: str) -> str:
        return f"{'.'.join([name, *self.fields])} {self}"


@contextmanager
def in_field(name: str) -> Iterator[None]:
    try:
        yield
    except Unsendable as error:
        error.fields.insert(0, name)
        raise


class Member(NamedTuple):
    name: str
    type: str
    is_optional: bool = False


def union(types: Iterable[str]) -> str:
    return " | ".join(dict.fromkeys(types)) or "never"


def array(item: str) -> str:
    return f"{item}[]" if item.isidentifier() else f"({item})[]"


def object_type(members: Iterable[Member]) -> str:
    lines = (f"  {json.dumps(it.name)}{'?' * it.is_optional}: {it.type};\n" for it in members)
    return f"{{\n{''.join(lines)}}}"


def record(value: str, keys: Sequence[str] | None = None) -> str:
    """It names no global such as `Record`, which a class of the module could hide."""
    if keys is None:
        return f"{{ [key: string]: {value} }}"
    return f"{{ [$key in {union(map(json.dumps, keys))}]?: {value} }}"


def with_arguments(name: str, arguments: Sequence[str]) -> str:
    return f"{name}<{', '.join(arguments)}>" if arguments else name


class Declarations:
    def __init__(self) -> None:
        self._names: dict[Hashable, str] = {}
        self._lines: dict[str, str] = {}

    def declare(
        self, key: Hashable, title: str, body: Callable[[], str], parameters: Sequence[str] = ()
    ) -> str:
        """Gives the name of a type, and declares it the first time. `body` may refer to it."""
        if key in self._names:
            return self._names[key]
        # A lower-case name could be one of TypeScript's own, such as `string`.
        stem = re.sub(r"\W+", "_", title).strip("_")
        stem = stem if stem[:1].isupper() else f"_{stem}"
        name = stem
        while name in self._lines:
            name += "_"
        self._names[key] = name
        self._lines[name] = ""
        head = with_arguments(name, [f"{parameter} = unknown" for parameter in parameters])
        self._lines[name] = f"type {head} = {body()};"
        return name

    @contextmanager
    def all_or_nothing(self) -> Iterator[None]:
        """After an error, no type is left that is half declared or refers to one."""
        before = dict(self._names), dict(self._lines)
        try:
            yield
        except Unsendable:
            self._names, self._lines = before
            raise

    def text(self) -> str:
        return "\n".join(self._lines.values())
