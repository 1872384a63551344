"""`{{ calmjs("home") }}` for a Jinja environment."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple

from jinja2 import Environment, Template, pass_context
from jinja2.environment import TemplateModule
from jinja2.runtime import Context
from markupsafe import Markup

from .markup import Page
from .site import Site


class RequestFacts(NamedTuple):
    root: str = ""
    nonce: object = None


class _Rendering(NamedTuple):
    page: Page
    variables: Mapping[str, object]
    calls: list[tuple[str, ...]]


# An imported macro sees none of its caller's variables, so the page cannot travel among them.
_rendering: ContextVar[_Rendering | None] = ContextVar("calmjs_rendering", default=None)


def _begin(arguments: tuple[object, ...], keywords: Mapping[str, object]) -> _Rendering:
    given = arguments[0] if arguments and isinstance(arguments[0], Mapping) else {}
    return _Rendering(Page(), {**given, **keywords}, [])


@contextmanager
def _during(rendering: _Rendering) -> Iterator[None]:
    token = _rendering.set(rendering)
    try:
        yield
    finally:
        _rendering.reset(token)


class _PageTemplate(Template):
    """Each rendering is one page."""

    _has_tags = False

    def render(self, /, *args: object, **kwargs: object) -> str:
        with _during(_begin(args, kwargs)):
            return super().render(*args, **kwargs)

    async def render_async(self, /, *args: object, **kwargs: object) -> str:
        with _during(_begin(args, kwargs)):
            return await super().render_async(*args, **kwargs)

    def generate(self, /, *args: object, **kwargs: object) -> Iterator[str]:
        rendering, parts = _begin(args, kwargs), super().generate(*args, **kwargs)
        while True:
            with _during(rendering):
                part = next(parts, None)
            if part is None:
                return
            yield part

    @contextmanager
    def _kept_only_without_tags(self) -> Iterator[None]:
        """Jinja would repeat for ever what an include or import without context wrote first."""
        rendering = _rendering.get()
        before = len(rendering.calls) if rendering else 0
        yield
        self._has_tags = self._has_tags or bool(rendering and rendering.calls[before:])

    def _get_default_module(self, ctx: Context | None = None) -> TemplateModule:
        if self._has_tags:
            return self.make_module()
        with self._kept_only_without_tags():
            return super()._get_default_module(ctx)

    async def _get_default_module_async(self, ctx: Context | None = None) -> TemplateModule:
        if self._has_tags:
            return await self.make_module_async()
        with self._kept_only_without_tags():
            return await super()._get_default_module_async(ctx)


def add_tag(environment: Environment, site: Site, facts: Callable[[object], RequestFacts]) -> None:
    """`facts` is given the template's variable `request`, or None."""

    @pass_context
    def calmjs(context: Context, *entries: str, nonce: object = None) -> Markup:
        page, variables, calls = _rendering.get() or _begin((), context.get_all())
        calls.append(entries)
        request = facts(variables.get("request"))
        # Flask-Talisman has a function of this name, and puts the value on the request.
        named = variables.get("csp_nonce")
        nonces = (nonce, None if callable(named) else named, request.nonce)
        chosen = next((item for item in nonces if item is not None), None)
        return Markup(page.write(site._resolve(entries, request.root), chosen))

    environment.globals["calmjs"] = calmjs
    own = environment.template_class
    if not issubclass(own, _PageTemplate):
        environment.template_class = type(own.__name__, (_PageTemplate, own), {})
        if environment.cache is not None:
            environment.cache.clear()
