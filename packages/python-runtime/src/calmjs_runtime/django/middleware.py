"""The application adds this to MIDDLEWARE by itself."""

from __future__ import annotations

from collections.abc import Callable

from asgiref.sync import iscoroutinefunction
from django.http import HttpRequest, HttpResponse
from django.utils.decorators import sync_and_async_middleware

from ..once import without_repeats
from ..rendering import Rendering


def _finish(response: HttpResponse, rendering: Rendering) -> HttpResponse:
    """A view may have joined several renderings by hand."""
    is_html = rendering.has_tags and response.get("Content-Type", "").startswith("text/html")
    is_final = response.streaming or "Content-Length" in response or "Content-Encoding" in response
    if is_html and not is_final:
        # Latin-1 gives any bytes back as they were, and our elements are found by their ASCII.
        response.content = without_repeats(response.content.decode("latin-1")).encode("latin-1")
    return response


def page_middleware(get_response: Callable[[HttpRequest], HttpResponse]) -> object:
    """Gives the request's nonce to templates that are rendered without the request."""

    def respond(request: HttpRequest) -> HttpResponse:
        with Rendering({"request": request}) as rendering:
            return _finish(get_response(request), rendering)

    async def respond_async(request: HttpRequest) -> HttpResponse:
        with Rendering({"request": request}) as rendering:
            return _finish(await get_response(request), rendering)

    return respond_async if iscoroutinefunction(get_response) else respond


sync_and_async_middleware(page_middleware)
