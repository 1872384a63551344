"""The template that is being rendered, and those around it.

A form widget or an imported macro sees none of its page's variables, so the nonce cannot travel
among them.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextvars import ContextVar, Token
from typing import Protocol

from .writer import Writer


class Variables(Protocol):
    def get(self, name: str, /) -> object: ...


_current: ContextVar[Rendering | None] = ContextVar("calmjs_rendering", default=None)
current_rendering = _current.get


class Rendering:
    """One template's turn. It is the current rendering inside a `with` block."""

    __slots__ = ("_outer", "_token", "_variables", "_writers", "tag_count")
    _token: Token[Rendering | None]

    def __init__(self, variables: Variables) -> None:
        self._variables = variables
        self._outer = _current.get()
        self._writers: dict[object, Writer] = self._outer._writers if self._outer else {}
        self.tag_count = 0

    def __enter__(self) -> Rendering:
        self._token = _current.set(self)
        return self

    def __exit__(self, *_: object) -> None:
        _current.reset(self._token)

    @property
    def has_tags(self) -> bool:
        """Whether a tag has been rendered anywhere on the page."""
        return bool(self._writers)

    @property
    def request(self) -> object:
        return next(self.values("request"), None)

    def values(self, name: str) -> Iterator[object]:
        """What the variable is here and further out, wherever it is set."""
        rendering: Rendering | None = self
        while rendering:
            if (value := rendering._variables.get(name)) is not None:
                yield value
            rendering = rendering._outer

    def writer(self, key: object, make: Callable[[], Writer]) -> Writer:
        """The writer for one more tag. The whole page shares one for each key."""
        self.tag_count += 1
        if key not in self._writers:
            self._writers[key] = make()
            self._writers[key].request = self.request
        return self._writers[key]
