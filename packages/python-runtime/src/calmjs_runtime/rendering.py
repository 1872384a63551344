"""The template that is being rendered, and those around it.

A form widget or an imported macro sees none of its page's variables, so the nonce cannot travel
among them.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextvars import ContextVar, Token
from typing import Literal, Protocol

from .writer import Writer

Role = Literal["request", "template", "cache"]
"""What is rendered: all that answers a request, one template, or a part that a cache will keep."""


class Variables(Protocol):
    def get(self, name: str, /) -> object: ...


_current: ContextVar[Rendering | None] = ContextVar("calmjs_rendering", default=None)
current_rendering = _current.get


class Rendering:
    """One template's turn. It is the current rendering inside a `with` block."""

    __slots__ = ("_outer", "_role", "_token", "_variables", "_writers", "has_tags", "tag_count")
    _token: Token[Rendering | None]

    def __init__(self, variables: Variables, role: Role = "template") -> None:
        self._variables = variables
        self._role: Role = role
        self._outer = outer = _current.get()
        self._writers: dict[object, Writer] = {}
        # A writer's islands share their modules on the server, and so whatever a visitor's props
        # leave in them. A view may render mail for several people, and a cache serves everyone.
        if outer and role == "template" and outer._role != "request":
            self._writers = outer._writers
        self.tag_count = 0
        self.has_tags = False
        """Whether a tag has been rendered here or further in."""

    def __enter__(self) -> Rendering:
        self._token = _current.set(self)
        return self

    def __exit__(self, *_: object) -> None:
        _current.reset(self._token)

    @property
    def request(self) -> object:
        return next(self.values("request"), None)

    def values(self, name: str) -> Iterator[object]:
        """What the variable is here and further out, wherever it is set."""
        for rendering in self._outwards():
            if (value := rendering._variables.get(name)) is not None:
                yield value

    def _outwards(self) -> Iterator[Rendering]:
        rendering: Rendering | None = self
        while rendering:
            yield rendering
            rendering = rendering._outer

    def writer(self, key: object, make: Callable[[], Writer]) -> Writer:
        """The writer for one more tag. A template and those inside it share one for each key."""
        self.tag_count += 1
        if key not in self._writers:
            writer = self._writers[key] = make()
            writer.request = self.request
            writer.is_cached = any(it._role == "cache" for it in self._outwards())
            for rendering in self._outwards():
                rendering.has_tags = True
        return self._writers[key]
