"""Gives an application's routes and translations to `calmjs test` and `calmjs check --types`."""

from __future__ import annotations

import json
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module

from ..errors import SiteError
from ..site import Site
from .page_data import Application, Uses, page_data
from .routes import Route, Urls


def _load(reference: str) -> object:
    """`reference` is "module:name", with "()" after the name of a factory."""
    module_name, _, name = reference.partition(":")
    module = import_module(module_name.removesuffix(".py").replace("/", "."))
    # These are the names that Flask looks for.
    usual_names = ("app", "application", "create_app", "make_app")
    default_name = next((it for it in usual_names if hasattr(module, it)), "app")
    found = getattr(module, name.removesuffix("()") or default_name)
    is_factory = callable(found) and hasattr(found, "__code__")
    return found() if is_factory else found


@contextmanager
def _application(reference: str | None) -> Iterator[tuple[Application, object]]:
    """The application, and a request for its home page where the framework needs one."""
    if reference is None:
        import_module("django").setup()
        from ..django.application import DjangoApplication

        yield DjangoApplication(), None
        return
    app = _load(reference)
    flask_site = getattr(app, "extensions", {}).get("calmjs")
    starlette_site = getattr(getattr(app, "state", None), "calmjs", None)
    site = flask_site or starlette_site or app
    if not isinstance(site, Site):
        raise SiteError(f"{reference} is no Site, and no application that init_app has been given")
    if flask_site:
        with app.test_request_context():  # type: ignore[attr-defined]
            yield site._application, None
    elif starlette_site:
        from starlette.requests import Request

        scope = {"type": "http", "method": "GET", "path": "/", "query_string": b"", "headers": []}
        yield site._application, Request({**scope, "app": app, "server": ("localhost", 80)})
    else:
        yield site._application, None


def _routes_by_name(urls: Urls) -> dict[str, list[Route]]:
    routes = {}
    for name in sorted(urls.names()):
        try:
            routes[name] = urls.routes(name)
        except SiteError:
            continue  # No script can use it.
    return routes


def main(question_file: str, answer_file: str) -> None:
    """The question has a page's `urls` and `messages`, or else it asks for all routes."""
    with open(question_file, encoding="utf-8") as file:
        question = json.load(file)
    with _application(question.get("app")) as (application, request):
        if "urls" in question:
            uses = Uses(question["urls"], question["messages"])
            answer = page_data(uses, application, request).json
        else:
            urls = application.urls(request, Uses([], []))
            answer = json.dumps({"urls": _routes_by_name(urls)})
    with open(answer_file, "w", encoding="utf-8") as file:
        file.write(answer)
