"""calmjs for Flask."""

from __future__ import annotations

import os
from functools import partial
from importlib import import_module
from pathlib import Path

from flask import Flask, Request, Response, abort, has_request_context, request, send_file
from werkzeug.exceptions import NotFound

from .jinja import RequestFacts, add_tag
from .names.flask_urls import FlaskUrls
from .names.messages import Messages
from .names.page_data import Uses
from .names.plain_application import PlainApplication, Translations
from .once import RepeatFilter
from .project import OUT_DIR, project_folder
from .rendering import Rendering
from .responses import URL_PREFIX, headers, media_type, served_path
from .site import Site
from .ssr.page import USUAL_TIMEOUT
from .streams import is_editable_html, stream_in

__all__ = ["init_app"]

_ENDPOINT = "calmjs"


def _current_request() -> Request:
    """The request itself, which outlasts the context that Flask's proxy for it needs."""
    current: Request = getattr(request, "_get_current_object")()  # noqa: B009
    return current


def _facts(app: Flask, given: object) -> RequestFacts:
    """`given` is the template's variable, which is all that a stream may have of the request."""
    current = _current_request() if has_request_context() else given
    if not isinstance(current, Request):
        return RequestFacts(app.config["APPLICATION_ROOT"] or "")
    return RequestFacts(current.script_root, getattr(current, "csp_nonce", None))


def _stream_as_one_page(response: Response) -> Response:
    if response.is_streamed and is_editable_html(response.headers):
        current = _current_request()
        if close := getattr(response.response, "close", None):
            response.call_on_close(close)
        finish = RepeatFilter(current).filter_bytes
        rendering = Rendering({"request": current}, "request")
        response.response = stream_in(rendering, iter(response.iter_encoded()), finish)
    return response


def _route_on_every_host(app: Flask, site: Site) -> None:
    """A page loads the files from its own host, while a rule of Flask's is for one host only.

    A rule for any host would lose to one of that host's own that takes every path.
    """
    prefix = served_path(site)

    def reroute(_endpoint: object, _values: object) -> None:
        matches_hosts = app.subdomain_matching or app.url_map.host_matching
        if not matches_hosts or request.method not in ("GET", "HEAD"):
            return
        # Any other error, such as a host that is not trusted, stands.
        if request.routing_exception and not isinstance(request.routing_exception, NotFound):
            return
        name = request.path.removeprefix(prefix)
        if request.path.startswith(prefix) and site.file(name):
            request.url_rule = next(app.url_map.iter_rules(_ENDPOINT))
            request.view_args = {"name": name}
            request.routing_exception = None

    # This runs first, so the application's own hooks see the request as one for our rule.
    app.url_value_preprocessors[None].insert(0, reroute)


class _FlaskApplication(PlainApplication):
    def __init__(self, app: Flask, translations: Translations) -> None:
        super().__init__(None, translations)
        self._app = app

    def urls(self, request: object, uses: Uses) -> FlaskUrls:
        return FlaskUrls.of_request(self._app, uses.urls)

    def _uses_babel(self) -> bool:
        return self._translations is None and "babel" in self._app.extensions

    def language(self) -> str | None:
        locale = import_module("flask_babel").get_locale() if self._uses_babel() else None
        return str(locale) if locale else None

    def messages(self, _: object) -> Messages:
        if self._uses_babel():
            return Messages(import_module("flask_babel").get_translations(), self.language())
        return super().messages(request if has_request_context() else None)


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
    site._current_root = lambda: _facts(app, None).root
    app.extensions["calmjs"] = site

    def serve(name: str) -> Response:
        response = send_file(site.file(name) or abort(404), media_type(name))
        response.headers.update(headers(name))
        return response

    app.add_url_rule(f"{served_path(site)}<path:name>", _ENDPOINT, serve)
    _route_on_every_host(app, site)
    app.after_request(_stream_as_one_page)
    add_tag(app.jinja_env, site, partial(_facts, app))
    return site
