"""A page that is rendered bit by bit, after its view has returned."""

from __future__ import annotations

from collections.abc import AsyncGenerator, AsyncIterator, Callable, Iterator
from typing import Protocol, TypeVar

from .rendering import Rendering

Piece = TypeVar("Piece")


class Headers(Protocol):
    def get(self, name: str, /) -> str | None: ...


def is_editable_html(headers: Headers) -> bool:
    """Whether a response is HTML that has been neither measured nor compressed."""
    is_html = (headers.get("Content-Type") or "").lower().startswith("text/html")
    return is_html and not headers.get("Content-Length") and not headers.get("Content-Encoding")


def stream_in(
    rendering: Rendering, pieces: Iterator[Piece], finish: Callable[[Piece], Piece]
) -> Iterator[Piece]:
    """Makes each piece inside the rendering. Between pieces, other pages may be rendered."""
    while True:
        try:
            with rendering:
                piece = next(pieces)
        except StopIteration:
            return
        yield finish(piece)


async def stream_in_async(
    rendering: Rendering, pieces: AsyncIterator[Piece], finish: Callable[[Piece], Piece]
) -> AsyncGenerator[Piece, object]:
    try:
        while True:
            with rendering:
                piece = await pieces.__anext__()
            yield finish(piece)
    except StopAsyncIteration:
        return
    finally:
        if isinstance(pieces, AsyncGenerator):
            await pieces.aclose()
