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


@pytest.mark.parametrize("by_host", [False, True])
def test_every_host_serves_the_files_of_its_pages(folder, by_host):
    matching = {"host_matching": True, "static_host": "shop.test"}
    app = flask.Flask("shop", **(matching if by_host else {"subdomain_matching": True}))
    app.config.update(SERVER_NAME="shop.test", TRUSTED_HOSTS=[".shop.test"])
    endpoints = []
    app.url_value_preprocessor(lambda endpoint, _: endpoints.append(endpoint))
    app.before_request(lambda: flask.abort(403) if "barred" in flask.request.args else None)
    site = init_app(app, folder)
    blog = {"host": "blog.shop.test"} if by_host else {"subdomain": "blog"}
    app.add_url_rule("/<path:page>", "page", lambda page: "a page", **blog)

    def get(host, path):
        with app.test_client().get(f"http://{host}{path}") as response:
            return response.text if response.status_code == 200 else response.status_code

    script = site.url("home")
    for host in ("shop.test", "blog.shop.test", "other.shop.test"):
        assert get(host, script) == "/* 'assets/home.0a1b2c3d4e.js' */"
    assert endpoints == ["calmjs"] * 3
    assert get("blog.shop.test", f"{script}?barred") == 403
    assert get("blog.shop.test", "/calmjs/calmjs_artifacts.json") == "a page"
    assert get("untrusted.test", script) == 400


def test_addresses_start_at_the_applications_root_outside_a_request(folder):
    app = flask.Flask("shop")
    site = init_app(app, folder)
    app.config["APPLICATION_ROOT"] = "/shop"
    path = "/calmjs/assets/home.0a1b2c3d4e.js"
    with app.app_context():
        assert flask.render_template_string('{{ calmjs_url("home") }}') == f"/shop{path}"
    assert site.url("home") == f"/shop{path}"
    with app.test_request_context(base_url="http://localhost/proxied/"):
        assert site.url("home") == f"/proxied{path}"


def test_a_stream_of_several_renderings_is_one_page(folder):
    app = flask.Flask("shop")
    init_app(app, folder)
    part = app.jinja_env.from_string('é{{ calmjs("home") }}')
    closed = []

    def parts():
        try:
            yield from (part.render() for _ in range(3))
        finally:
            closed.append(True)

    @app.get("/")
    def page():
        flask.request.csp_nonce = "n"
        return parts()

    html = app.test_client().get("/").text
    assert (outline(html), html.count("é")) == (HOME, 3)
    assert {it["nonce"] for it in elements(html)} == {"n"}
    unfinished = app.test_client().get("/")
    unfinished.close()
    assert closed == [True, True]
