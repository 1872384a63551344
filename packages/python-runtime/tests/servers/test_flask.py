"""Flask, and the Jinja environment that it shares with Starlette."""

import asyncio

import flask
import jinja2
import pytest
from built_site import HOME, elements, outline
from calmjs_runtime.flask import init_app

TEMPLATES = {
    "base.html": '{{ calmjs("home") }}{% block more %}{% endblock %}',
    "macros.html": '{% macro map() %}{{ calmjs("maps/admin") }}{% endmacro %}',
    "part.html": '{{ calmjs("look", "home") }}',
    "page.html": '{% extends "base.html" %}{% import "macros.html" as m %}{% block more %}'
    '{{ m.map() }}{% include "part.html" without context %}{% include "part.html" %}{% endblock %}',
}


async def streamed(template):
    return "".join([part async for part in template.generate_async()])


@pytest.mark.parametrize("is_async", [False, True])
def test_a_jinja_page_is_one_rendering(folder, is_async):
    app = flask.Flask("shop", root_path=str(folder.parents[1]))
    app.jinja_options = {"enable_async": is_async}
    app.jinja_loader = jinja2.DictLoader(TEMPLATES)
    app.jinja_env.get_template("page.html")
    init_app(app)
    with app.test_request_context(base_url="http://localhost/sub/"):
        flask.request.csp_nonce = "of the request"
        pages = [flask.render_template("page.html") for _ in range(2)]
        template = app.jinja_env.get_template("page.html")
        pages += [asyncio.run(template.render_async()) if is_async else "".join(template.stream())]
        if is_async:
            pages.append(asyncio.run(streamed(template)))
    for page in pages:
        assert outline(page) == [*HOME, "module admin", "stylesheet look"]
        assert {(it["url"][:19], it["nonce"]) for it in elements(page)} == {
            ("/sub/calmjs/assets/", "of the request")
        }
