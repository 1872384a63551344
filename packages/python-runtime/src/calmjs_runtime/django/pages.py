"""The writer and the nonce of the page that Django is rendering, and the tags as functions."""

from __future__ import annotations

from django.utils.safestring import SafeString

from ..page import Page
from ..rendering import Rendering, Variables, current_rendering
from ..writer import Writer
from .site import current_site

NONCE_PLACEHOLDER = "calmjs nonce"
"""A variable that no template can set: a function whose answer is written in place of a nonce."""


def _new_writer() -> Writer:
    return current_site()._writer()


def page_writer() -> Writer:
    rendering = current_rendering()
    return rendering.writer(_new_writer, _new_writer) if rendering else _new_writer()


def request_nonce(request: object) -> object:
    # It is `csp_nonce` under django-csp, and `_csp_nonce` under Django 6.
    nonce = getattr(request, "csp_nonce", None)
    return getattr(request, "_csp_nonce", None) if nonce is None else nonce


def page_nonce(variables: Variables) -> object:
    """The first nonce that the tag's variables, those further out or a request have."""
    rendering = current_rendering() or Rendering(variables)
    for placeholder in rendering.values(NONCE_PLACEHOLDER):
        if callable(placeholder):
            return placeholder()
    for nonce in (variables.get("csp_nonce"), *rendering.values("csp_nonce")):
        if nonce is not None:
            return nonce
    nearest_request = getattr(variables, "request", None) or variables.get("request")
    for request in (nearest_request, *rendering.values("request")):
        if (nonce := request_nonce(request)) is not None:
            return nonce
    return None


def _page() -> Page:
    return Page(page_writer(), page_nonce({}))


def _safe(html: str) -> str:
    safe: str = SafeString(html)
    return safe


def tags(*entries: str, nonce: object = None, **options: object) -> str:
    """What `{% calmjs %}` writes."""
    return _safe(_page().tags(*entries, nonce=nonce, **options))


def island(name: str, props: object = None, fallback: object = "", /, **keywords: object) -> str:
    """What `{% calmjs_island %}` writes, as for a widget's `render`."""
    return _safe(_page().island(name, props, fallback, **keywords))


def url(name: str) -> str:
    """What `{% calmjs_url %}` writes."""
    return page_writer().url(name)
