"""calmjs for Flask."""

from __future__ import annotations

import os
from importlib import import_module
from pathlib import Path

from flask import Flask, Response, abort, has_request_context, request, send_file

from .jinja import RequestFacts, add_tag
from .names.flask_urls import FlaskUrls
from .names.messages import Messages
from .names.page_data import Uses
from .names.plain_application import PlainApplication, Translations
from .project import OUT_DIR, project_folder
from .responses import URL_PREFIX, headers, media_type, served_path
from .site import Site
from .ssr.page import USUAL_TIMEOUT

__all__ = ["init_app"]


def _facts(_: object) -> RequestFacts:
    if not has_request_context():
        return RequestFacts()
    return RequestFacts(request.script_root, getattr(request, "csp_nonce", None))


class _FlaskApplication(PlainApplication):
    def __init__(self, app: Flask, translations: Translations) -> None:
        super().__init__(None, translations)
        self._app = app

    def urls(self, request: object, uses: Uses) -> FlaskUrls:
        return FlaskUrls.of_request(self._app, uses.urls)

    def messages(self, _: object) -> Messages:
        if self._translations is not None or "babel" not in self._app.extensions:
            return super().messages(request if has_request_context() else None)
        flask_babel = import_module("flask_babel")
        locale = flask_babel.get_locale()
        return Messages(flask_babel.get_translations(), locale and str(locale))


def init_app(
    app: Flask,
    folder: str | os.PathLike[str] | None = None,
    url_prefix: str = URL_PREFIX,
    *,
    dev: bool = True,
    stub: bool = False,
    ssr_timeout: float = USUAL_TIMEOUT,
    translations: Translations = None,
) -> Site:
    """Gives the templates `calmjs` and the other tags, and serves the files of `folder`.

    Scripts get Flask-Babel's translations, unless `translations` gives others as it does to `Site`.
    """
    default = project_folder(Path(app.root_path), Path.cwd()) / OUT_DIR
    site = Site(
        folder or default,
        url_prefix,
        dev=dev,
        stub=stub,
        debug=lambda: app.debug,
        ssr_timeout=ssr_timeout,
    )
    site._application = _FlaskApplication(app, translations)
    app.extensions["calmjs"] = site

    def serve(name: str) -> Response:
        response = send_file(site.file(name) or abort(404), media_type(name))
        response.headers.update(headers(name))
        return response

    app.add_url_rule(f"{served_path(site)}<path:name>", "calmjs", serve)
    add_tag(app.jinja_env, site, _facts)
    return site
