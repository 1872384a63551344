"""Follows what Django's templates render, so that a page has each file once, with its nonce.

Django signals a rendering only in tests, and form renderers make engines of their own.

Tested on Django 4.2, 5.2 and 6.1.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import wraps
from html import escape

from django.template import Context, base
from django.templatetags.cache import CacheNode
from django.utils.crypto import salted_hmac
from django.utils.safestring import SafeString

from ...markup import MARK, nonce_text
from ...once import without_repeats
from ...rendering import Rendering
from ..pages import NONCE_PLACEHOLDER, page_nonce

_Render = Callable[[object, Context], object]
_PLACEHOLDER_START = "calmjsnonce"


class _PageVariables:
    def __init__(self, context: Context) -> None:
        self._context = context

    def get(self, name: str) -> object:
        # A RequestContext has its request even without the context processor.
        request = getattr(self._context, "request", None) if name == "request" else None
        return self._context.get(name) if request is None else request


def _as_page(render: _Render) -> _Render:
    @wraps(render)
    def render_page(self: object, context: Context) -> object:
        is_included = context.template is not None
        if is_included:
            return render(self, context)
        with Rendering(_PageVariables(context)) as rendering:
            html = render(self, context)
        if not isinstance(html, str) or MARK not in html:
            return html
        return SafeString(without_repeats(html, rendering.request))

    return render_page


def _placeholder() -> str:
    """It is the same in every process, and secret, or injected HTML could ask for the nonce."""
    digest = salted_hmac(NONCE_PLACEHOLDER, "", algorithm="sha256").hexdigest()
    return f"{_PLACEHOLDER_START}{digest}"


def _with_fresh_nonce(render: _Render) -> _Render:
    """The cache keeps a placeholder, which each request replaces with its own nonce."""

    @wraps(render)
    def render_fragment(self: object, context: Context) -> object:
        with Rendering({NONCE_PLACEHOLDER: _placeholder}, "cache"):
            html = render(self, context)
        if not isinstance(html, str) or _PLACEHOLDER_START not in html:
            return html
        placeholder = _placeholder()
        nonce = escape(nonce_text(page_nonce(context)))
        if not nonce:
            html = html.replace(f' nonce="{placeholder}"', "")
        return SafeString(html.replace(placeholder, nonce))

    return render_fragment


def follow_renderings() -> None:
    base.Template.render = _as_page(base.Template.render)
    # Template partials came with Django 6.
    if hasattr(base, "PartialTemplate"):
        base.PartialTemplate.render = _as_page(base.PartialTemplate.render)
    CacheNode.render = _with_fresh_nonce(CacheNode.render)
