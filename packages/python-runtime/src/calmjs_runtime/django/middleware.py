"""The application adds this to MIDDLEWARE by itself."""

from __future__ import annotations

from collections.abc import Callable

from asgiref.sync import iscoroutinefunction
from django.http import HttpRequest, HttpResponse
from django.utils.decorators import sync_and_async_middleware

from ..markup import nonce_text
from ..once import RepeatFilter, without_repeats
from ..rendering import Rendering
from ..streams import is_editable_html, stream_in, stream_in_async
from .pages import request_nonce
from .site import read_manifest_at_start


def _finish_stream(response: HttpResponse, rendering: Rendering) -> None:
    if "Content-Length" in response:
        return
    # A policy's header has the nonce only if that was asked for, and it is sent before the tags.
    nonce_text(request_nonce(rendering.request))
    if is_editable_html(response.headers):
        stream = stream_in_async if response.is_async else stream_in
        finish = RepeatFilter(rendering.request).filter_bytes
        response.streaming_content = stream(rendering, response.streaming_content, finish)


def _finish(response: HttpResponse, rendering: Rendering) -> HttpResponse:
    """A view may have joined several renderings by hand, or may yield one after another."""
    if response.streaming:
        _finish_stream(response, rendering)
    elif rendering.has_tags and is_editable_html(response.headers):
        # Latin-1 gives any bytes back as they were, and all markup is ASCII.
        page = without_repeats(response.content.decode("latin-1"), rendering.request)
        response.content = page.encode("latin-1")
    return response


def page_middleware(get_response: Callable[[HttpRequest], HttpResponse]) -> object:
    """Makes one page of all that is rendered for a request, with the request's nonce."""
    read_manifest_at_start()

    def respond(request: HttpRequest) -> HttpResponse:
        with Rendering({"request": request}, "request") as rendering:
            return _finish(get_response(request), rendering)

    async def respond_async(request: HttpRequest) -> HttpResponse:
        with Rendering({"request": request}, "request") as rendering:
            return _finish(await get_response(request), rendering)

    return respond_async if iscoroutinefunction(get_response) else respond


sync_and_async_middleware(page_middleware)
