"""Follow what Django's template engines render, so that a page has each file once, with its nonce.

Django has no hook for this, and form renderers make engines of their own, so the classes
are wrapped.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cache, wraps
from html import escape
from importlib import import_module
from importlib.util import find_spec

from django.template import Context, base
from django.templatetags.cache import CacheNode
from django.utils.crypto import salted_hmac
from django.utils.safestring import SafeString

from ..markup import MARK, nonce_text
from ..once import without_repeats
from ..rendering import Rendering
from .pages import STAND_IN, page_nonce, page_writer

_Render = Callable[[object, Context], object]
_STAND_IN_START = "calmjsnonce"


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
        if context.template is not None:  # An include or an inclusion tag.
            return render(self, context)
        with Rendering(_PageVariables(context)):
            html = render(self, context)
        return SafeString(without_repeats(html)) if isinstance(html, str) and MARK in html else html

    return render_page


def _stand_in() -> str:
    """The same in every process, and secret, or injected HTML could ask for the nonce by it."""
    return f"{_STAND_IN_START}{salted_hmac(STAND_IN, '', algorithm='sha256').hexdigest()}"


def _with_fresh_nonce(render: _Render) -> _Render:
    @wraps(render)
    def render_fragment(self: object, context: Context) -> object:
        with Rendering({STAND_IN: _stand_in}):
            html = render(self, context)
        if not isinstance(html, str) or _STAND_IN_START not in html:
            return html
        stand_in = _stand_in()
        nonce = escape(nonce_text(page_nonce(context)))
        kept = html if nonce else html.replace(f' nonce="{stand_in}"', "")
        return SafeString(kept.replace(stand_in, nonce))

    return render_fragment


def _equip_jinja_backend() -> None:
    from ..jinja import install

    backend = import_module("django.template.backends.jinja2").Jinja2
    usual = backend.__init__

    @wraps(usual)
    def __init__(self: object, *args: object, **kwargs: object) -> None:
        usual(self, *args, **kwargs)
        environment = vars(self)["env"]
        own = dict(environment.globals)
        install(environment, lambda context: (page_writer(), page_nonce(context)))
        environment.globals.update(own)

    backend.__init__ = __init__


@cache
def follow_renderings() -> None:
    base.Template.render = _as_page(base.Template.render)
    if hasattr(base, "PartialTemplate"):  # From Django 6.
        base.PartialTemplate.render = _as_page(base.PartialTemplate.render)
    CacheNode.render = _with_fresh_nonce(CacheNode.render)
    if find_spec("jinja2"):
        _equip_jinja_backend()
