"""The writer and the nonce of the page that Django is rendering, and the tags as functions."""

from __future__ import annotations

from django.utils.safestring import SafeString

from ..page import Page
from ..rendering import Rendering, Variables, current_rendering
from ..writer import Writer
from .site import current_site

STAND_IN = "calmjs nonce"
"""A variable that no template can set: a function whose answer is written in place of a nonce."""


def _new_writer() -> Writer:
    return current_site()._writer()


def page_writer() -> Writer:
    rendering = current_rendering()
    return rendering.writer(_new_writer, _new_writer) if rendering else _new_writer()


def page_nonce(variables: Variables) -> object:
    """The first that the tag's own variables, those further out or a request have."""
    rendering = current_rendering() or Rendering(variables)
    for stand_in in rendering.values(STAND_IN):
        if callable(stand_in):
            return stand_in()
    for nonce in (variables.get("csp_nonce"), *rendering.values("csp_nonce")):
        if nonce is not None:
            return nonce
    own = getattr(variables, "request", None) or variables.get("request")
    for request in (own, *rendering.values("request")):
        # It is `csp_nonce` under django-csp, and `_csp_nonce` under Django 6.
        for name in ("csp_nonce", "_csp_nonce"):
            if (nonce := getattr(request, name, None)) is not None:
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
