"""`calmjs`, `calmjs_url` and `calmjs_island` for a Jinja environment."""

from __future__ import annotations

from collections.abc import AsyncGenerator, Awaitable, Callable, Iterator, Mapping
from contextlib import contextmanager
from inspect import isawaitable
from typing import NamedTuple

from jinja2 import Environment, Template, pass_context
from jinja2.environment import TemplateModule
from jinja2.runtime import Context, Macro
from markupsafe import Markup

from .once import RepeatFilter, without_repeats
from .rendering import Rendering, current_rendering
from .site import Site
from .streams import stream_in, stream_in_async
from .writer import Writer

__all__ = ["add_tag"]


class RequestFacts(NamedTuple):
    root: str = ""
    nonce: object = None


def _begin(arguments: tuple[object, ...], keywords: Mapping[str, object]) -> Rendering:
    given = arguments[0] if arguments and isinstance(arguments[0], Mapping) else {}
    return Rendering({**given, **keywords})


def _finish(page: str, rendering: Rendering) -> str:
    # A NativeEnvironment renders other values than text.
    return without_repeats(page, rendering.request) if isinstance(page, str) else page


def _piece_filter(rendering: Rendering) -> Callable[[str], str]:
    repeats = RepeatFilter(rendering.request)
    return lambda piece: repeats.filter(piece) if isinstance(piece, str) else piece


class _PageTemplate(Template):
    """A template whose every rendering has each file once."""

    _has_tags = False

    def render(self, /, *args: object, **kwargs: object) -> str:
        with _begin(args, kwargs) as rendering:
            return _finish(super().render(*args, **kwargs), rendering)

    async def render_async(self, /, *args: object, **kwargs: object) -> str:
        with _begin(args, kwargs) as rendering:
            return _finish(await super().render_async(*args, **kwargs), rendering)

    def generate(self, /, *args: object, **kwargs: object) -> Iterator[str]:
        rendering = _begin(args, kwargs)
        return stream_in(rendering, super().generate(*args, **kwargs), _piece_filter(rendering))

    def generate_async(self, /, *args: object, **kwargs: object) -> AsyncGenerator[str, object]:
        rendering = _begin(args, kwargs)
        pieces = super().generate_async(*args, **kwargs)
        return stream_in_async(rendering, pieces, _piece_filter(rendering))

    @contextmanager
    def _noting_tags(self) -> Iterator[None]:
        """Jinja keeps for ever what an include or import without context wrote the first time.

        That will not do for a template with tags, whose nonce and files change.
        """
        rendering = current_rendering()
        before = rendering.tag_count if rendering else 0
        yield
        self._has_tags = self._has_tags or bool(rendering and rendering.tag_count > before)

    def _get_default_module(self, ctx: Context | None = None) -> TemplateModule:
        if self._has_tags:
            return self.make_module()
        with self._noting_tags():
            return super()._get_default_module(ctx)

    async def _get_default_module_async(self, ctx: Context | None = None) -> TemplateModule:
        if self._has_tags:
            return await self.make_module_async()
        with self._noting_tags():
            return await super()._get_default_module_async(ctx)


Prepare = Callable[[Context], tuple[Writer, object]]
"""Gives a tag its page's writer and nonce."""


def install(environment: Environment, prepare: Prepare) -> None:
    @pass_context
    def calmjs(
        context: Context, /, *entries: object, nonce: object = None, **options: object
    ) -> Markup:
        writer, page_nonce = prepare(context)
        return Markup(writer.tags(entries, page_nonce if nonce is None else nonce, options))

    @pass_context
    def calmjs_url(context: Context, name: object) -> str:
        return prepare(context)[0].url(name)

    @pass_context
    def calmjs_island(
        context: Context, name: object, props: object = None, /, **keywords: object
    ) -> Markup | Awaitable[Markup]:
        writer, page_nonce = prepare(context)
        nonce = keywords.pop("nonce", None)
        # {% call %} passes its body as this keyword. Any other value of that name is a prop.
        caller = keywords.get("caller")
        if isinstance(caller, Macro):
            del keywords["caller"]
        markup = writer.island(name, props, keywords, page_nonce if nonce is None else nonce)
        fallback: object = caller() if isinstance(caller, Macro) else ""

        async def await_fallback(body: Awaitable[object]) -> Markup:
            return Markup(markup.around(str(await body)))

        if fallback and isawaitable(fallback):
            return await_fallback(fallback)
        return Markup(markup.around(str(fallback)))

    environment.globals.update(calmjs=calmjs, calmjs_url=calmjs_url, calmjs_island=calmjs_island)
    original = environment.template_class
    if not issubclass(original, _PageTemplate):
        environment.template_class = type(original.__name__, (_PageTemplate, original), {})
        if environment.cache is not None:
            environment.cache.clear()


def add_tag(
    environment: Environment,
    site: Site,
    facts: Callable[[object], RequestFacts] = lambda _: RequestFacts(),
) -> None:
    """Gives the templates the tags. `facts` is given their variable `request`, or None."""

    def prepare(context: Context) -> tuple[Writer, object]:
        rendering = current_rendering() or Rendering(context)
        root, request_nonce = facts(rendering.request)
        # Flask-Talisman has a function of this name, and puts the value on the request.
        named = (context.get("csp_nonce"), *rendering.values("csp_nonce"))
        nonce = next((it for it in named if it is not None and not callable(it)), request_nonce)
        return rendering.writer((site, root), lambda: site._writer(root)), nonce

    install(environment, prepare)
