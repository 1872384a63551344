from __future__ import annotations

from collections.abc import Iterable

from django.template import Context, Library

from ...markup import Page, Tag
from ..artifact_tags import artifact_tags
from ..site import current_site

register = Library()


def _nonce(context: Context) -> object:
    request = getattr(context, "request", None) or context.get("request")
    # The request has it as `csp_nonce` under django-csp, and as `_csp_nonce` under Django 6.
    on_request = (getattr(request, name, None) for name in ("csp_nonce", "_csp_nonce"))
    return next((it for it in (context.get("csp_nonce"), *on_request) if it is not None), None)


def _write(context: Context, tags: Iterable[Tag], nonce: object) -> str:
    # The state of the outermost template, which its includes and inclusion tags share.
    states = context.render_context.dicts
    page: Page = states[1].setdefault(Page, Page()) if len(states) > 1 else Page()
    return page.write(tags, _nonce(context) if nonce is None else nonce)


def calmjs(context: Context, *entries: str, nonce: object = None) -> str:
    """`{% calmjs "home" "maps/admin" %}`"""
    return _write(context, current_site()._resolve(entries), nonce)


def calmjs_artifact(context: Context, package: str, *names: str, nonce: object = None) -> str:
    """`{% calmjs_artifact "example.app" "app.min.css" "app.min.js" %}`"""
    return _write(context, (tag for name in names for tag in artifact_tags(package, name)), nonce)


register.simple_tag(calmjs, takes_context=True)
register.simple_tag(calmjs_artifact, takes_context=True)
