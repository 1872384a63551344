"""calmjs for Flask."""

from __future__ import annotations

import os
from pathlib import Path

from flask import Flask, Response, abort, has_request_context, request, send_file

from .jinja import RequestFacts, add_tag
from .project import OUT_DIR, project_folder
from .responses import URL_PREFIX, headers, media_type, served_path
from .site import Site
from .ssr.page import USUAL_TIMEOUT

__all__ = ["init_app"]


def _facts(_: object) -> RequestFacts:
    if not has_request_context():
        return RequestFacts()
    return RequestFacts(request.script_root, getattr(request, "csp_nonce", None))


def init_app(
    app: Flask,
    folder: str | os.PathLike[str] | None = None,
    url_prefix: str = URL_PREFIX,
    *,
    dev: bool = True,
    stub: bool = False,
    ssr_timeout: float = USUAL_TIMEOUT,
) -> Site:
    """Gives the templates `calmjs` and the other tags, and serves the files of `folder`."""
    default = project_folder(Path(app.root_path), Path.cwd()) / OUT_DIR
    site = Site(
        folder or default,
        url_prefix,
        dev=dev,
        stub=stub,
        debug=lambda: app.debug,
        ssr_timeout=ssr_timeout,
    )

    def serve(name: str) -> Response:
        response = send_file(site.file(name) or abort(404), media_type(name))
        response.headers.update(headers(name))
        return response

    app.add_url_rule(f"{served_path(site)}<path:name>", "calmjs", serve)
    add_tag(app.jinja_env, site, _facts)
    return site
