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

from .once import Written, without_repeats
from .rendering import Rendering, current_rendering
from .site import Site
from .writer import Writer

__all__ = ["add_tag"]


class RequestFacts(NamedTuple):
    root: str = ""
    nonce: object = None


def _begin(arguments: tuple[object, ...], keywords: Mapping[str, object]) -> Rendering:
    given = arguments[0] if arguments and isinstance(arguments[0], Mapping) else {}
    return Rendering({**given, **keywords})


def _finish(page: str) -> str:
    # A NativeEnvironment renders other values than text.
    return without_repeats(page) if isinstance(page, str) else page


class _PageTemplate(Template):
    """Each rendering has each file once."""

    _has_tags = False

    def render(self, /, *args: object, **kwargs: object) -> str:
        with _begin(args, kwargs):
            return _finish(super().render(*args, **kwargs))

    async def render_async(self, /, *args: object, **kwargs: object) -> str:
        with _begin(args, kwargs):
            return _finish(await super().render_async(*args, **kwargs))

    def generate(self, /, *args: object, **kwargs: object) -> Iterator[str]:
        rendering, written = _begin(args, kwargs), Written()
        parts = super().generate(*args, **kwargs)
        while True:
            with rendering:
                part = next(parts, None)
            if part is None:
                return
            yield written.without_repeats(part) if isinstance(part, str) else part

    async def generate_async(
        self, /, *args: object, **kwargs: object
    ) -> AsyncGenerator[str, object]:
        rendering, written = _begin(args, kwargs), Written()
        parts = super().generate_async(*args, **kwargs)
        try:
            while True:
                with rendering:
                    part = await parts.__anext__()
                yield written.without_repeats(part) if isinstance(part, str) else part
        except StopAsyncIteration:
            return
        finally:
            await parts.aclose()

    @contextmanager
    def _kept_only_without_tags(self) -> Iterator[None]:
        """Jinja would repeat for ever what an include or import without context wrote first."""
        rendering = current_rendering()
        before = rendering.tag_count if rendering else 0
        yield
        self._has_tags = self._has_tags or bool(rendering and rendering.tag_count > before)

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


Prepare = Callable[[Context], tuple[Writer, object]]
"""Gives a tag its page's writer and nonce."""


def install(environment: Environment, prepare: Prepare) -> None:
    @pass_context
    def calmjs(
        context: Context, /, *entries: object, nonce: object = None, **options: object
    ) -> Markup:
        writer, usual = prepare(context)
        return Markup(writer.tags(entries, usual if nonce is None else nonce, options))

    @pass_context
    def calmjs_url(context: Context, name: object) -> str:
        return prepare(context)[0].url(name)

    @pass_context
    def calmjs_island(
        context: Context, name: object, props: object = None, /, **keywords: object
    ) -> Markup | Awaitable[Markup]:
        writer, usual = prepare(context)
        nonce, caller = keywords.pop("nonce", None), keywords.get("caller")
        if isinstance(caller, Macro):  # {% call %} gives its body so.
            del keywords["caller"]
        markup = writer.island(name, props, keywords, usual if nonce is None else nonce)
        fallback: object = caller() if isinstance(caller, Macro) else ""

        async def later(body: Awaitable[object]) -> Markup:
            return Markup(markup.around(str(await body)))

        if fallback and isawaitable(fallback):
            return later(fallback)
        return Markup(markup.around(str(fallback)))

    environment.globals.update(calmjs=calmjs, calmjs_url=calmjs_url, calmjs_island=calmjs_island)
    own = environment.template_class
    if not issubclass(own, _PageTemplate):
        environment.template_class = type(own.__name__, (_PageTemplate, own), {})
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
        root, of_request = facts(next(rendering.values("request"), None))
        # Flask-Talisman has a function of this name, and puts the value on the request.
        named = (context.get("csp_nonce"), *rendering.values("csp_nonce"))
        nonce = next((it for it in named if it is not None and not callable(it)), of_request)
        return rendering.writer((site, root), lambda: site._writer(root)), nonce

    install(environment, prepare)
