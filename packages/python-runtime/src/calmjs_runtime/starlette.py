"""calmjs for Starlette and FastAPI."""

from __future__ import annotations

import os
from pathlib import Path

from starlette.applications import Starlette
from starlette.middleware import Middleware
from starlette.requests import HTTPConnection
from starlette.responses import FileResponse
from starlette.templating import Jinja2Templates
from starlette.types import ASGIApp, Receive, Scope, Send

from .jinja import RequestFacts, add_tag
from .names.page_data import Uses
from .names.plain_application import PlainApplication, Translations
from .names.starlette_urls import StarletteUrls
from .project import OUT_DIR, project_folder
from .responses import URL_PREFIX, headers, media_type, served_path
from .site import Site
from .ssr.page import USUAL_TIMEOUT

__all__ = ["init_app"]

_ROOT = "calmjs.root_path"


class _Files:
    """Middleware, because a route could be hidden by an earlier one that matches every path."""

    def __init__(self, app: ASGIApp, site: Site, prefix: str) -> None:
        self._app = app
        self._site = site
        self._prefix = prefix

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        # A mount inside the application will lengthen root_path, but the files stay here.
        root = scope[_ROOT] = scope.get("root_path", "").rstrip("/")
        if scope["type"] == "http" and scope["method"] in ("GET", "HEAD"):
            # Whether the path includes the root depends on the server and the proxy.
            for prefix in (root + self._prefix, self._prefix):
                name = scope["path"][len(prefix) :]
                if scope["path"].startswith(prefix) and (file := self._site.file(name)):
                    response = FileResponse(file, 200, headers(name), media_type(name))
                    return await response(scope, receive, send)
        await self._app(scope, receive, send)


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
    beside = [Path(it).absolute().parent for it in getattr(templates.env.loader, "searchpath", [])]
    site = Site(
        folder or project_folder(*beside, Path.cwd()) / OUT_DIR,
        url_prefix,
        dev=dev,
        stub=stub,
        debug=lambda: app.debug,
        ssr_timeout=ssr_timeout,
    )
    site._application = _StarletteApplication(app, translations)
    app.state.calmjs = site
    # Innermost, so that the application's own middleware, such as compression, applies.
    app.user_middleware.append(Middleware(_Files, site=site, prefix=served_path(site)))
    add_tag(templates.env, site, _facts)
    return site
