"""calmjs for Starlette and FastAPI."""

from __future__ import annotations

import os
from pathlib import Path

from starlette.applications import Starlette
from starlette.datastructures import Headers
from starlette.middleware import Middleware
from starlette.requests import HTTPConnection
from starlette.responses import FileResponse
from starlette.templating import Jinja2Templates
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from .jinja import RequestFacts, add_tag
from .names.page_data import Uses
from .names.plain_application import PlainApplication, Translations
from .names.starlette_urls import StarletteUrls
from .once import RepeatFilter
from .project import OUT_DIR, project_folder
from .responses import URL_PREFIX, headers, media_type, served_path
from .site import Site
from .ssr.page import USUAL_TIMEOUT
from .streams import is_editable_html

__all__ = ["init_app"]

_ROOT = "calmjs.root_path"


class _SiteMiddleware:
    """Serves the files. A route for them would lose to an earlier one that takes every path."""

    def __init__(self, app: ASGIApp, site: Site, prefix: str) -> None:
        self._app = app
        self._site = site
        self._prefix = prefix

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        # A mount inside the application will lengthen root_path, but the files stay here.
        root = scope.get("root_path", "").rstrip("/")
        scope[_ROOT] = root
        if scope["type"] == "http" and scope["method"] in ("GET", "HEAD"):
            # Whether the path includes the root depends on the server and the proxy.
            for prefix in (root + self._prefix, self._prefix):
                name = scope["path"][len(prefix) :]
                if scope["path"].startswith(prefix) and (file := self._site.file(name)):
                    response = FileResponse(file, 200, headers(name), media_type(name))
                    return await response(scope, receive, send)
        await self._app(scope, receive, _without_repeats(scope, send))


def _without_repeats(scope: Scope, send: Send) -> Send:
    """A streamed page may be made of several renderings."""
    repeats: RepeatFilter | None = None

    async def send_once(message: Message) -> None:
        nonlocal repeats
        if message["type"] == "http.response.start":
            if is_editable_html(Headers(raw=list(message.get("headers", ())))):
                repeats = RepeatFilter(HTTPConnection(scope))
        elif message["type"] == "http.response.body" and repeats:
            message = {**message, "body": repeats.filter_bytes(bytes(message.get("body", b"")))}
        await send(message)

    return send_once


def _facts(request: object) -> RequestFacts:
    if not isinstance(request, HTTPConnection):
        return RequestFacts()
    root = request.scope.get(_ROOT, request.scope.get("root_path", ""))
    return RequestFacts(root, getattr(request.state, "csp_nonce", None))


class _StarletteApplication(PlainApplication):
    def __init__(self, app: Starlette, translations: Translations) -> None:
        super().__init__(None, translations)
        self._app = app

    def urls(self, request: object, uses: Uses) -> StarletteUrls:
        return StarletteUrls.of_request(self._app.router, request)


def init_app(
    app: Starlette,
    templates: Jinja2Templates,
    folder: str | os.PathLike[str] | None = None,
    url_prefix: str = URL_PREFIX,
    *,
    dev: bool = True,
    stub: bool = False,
    ssr_timeout: float = USUAL_TIMEOUT,
    translations: Translations = None,
) -> Site:
    """Gives `templates` `calmjs` and the other tags, and serves the files of `folder`.

    `translations` are for scripts, as those of `Site` are.
    """
    if app.middleware_stack is not None:
        raise RuntimeError("call calmjs_runtime.starlette.init_app before the application starts")
    template_folders = getattr(templates.env.loader, "searchpath", [])
    starts = [Path(template_folder).absolute().parent for template_folder in template_folders]
    site = Site(
        folder or project_folder(*starts, Path.cwd()) / OUT_DIR,
        url_prefix,
        dev=dev,
        stub=stub,
        debug=lambda: app.debug,
        ssr_timeout=ssr_timeout,
    )
    site._application = _StarletteApplication(app, translations)
    app.state.calmjs = site
    # It goes innermost, so that the application's own middleware, such as compression, applies.
    app.user_middleware.append(Middleware(_SiteMiddleware, site=site, prefix=served_path(site)))
    add_tag(templates.env, site, _facts)
    return site
