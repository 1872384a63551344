"""The tags while `calmjs dev` runs, against a server that gives its answers."""

import json
import os
import time

import flask
import pytest
from built_site import (
    CART,
    HOME,
    announce,
    answering,
    elements,
    outline,
    write_dev_site,
    write_site,
)
from calmjs_runtime import Site, SiteError
from calmjs_runtime.flask import init_app
from support import write_tree

LIVE, BUILT = "/s/dev-t/assets/home.live.js", "/s/assets/home.0a1b2c3d4e.js"


@pytest.fixture
def answer(tmp_path):
    return write_dev_site(write_site(tmp_path))


def test_a_page_asks_once_for_each_name_and_loads_from_its_own_origin(tmp_path, answer):
    answer["manifest"]["old"]["imports"] = ["_lazy"]
    asked, site = [], Site(tmp_path, "/s/")
    with answering(answer, asked) as local:
        announce(tmp_path, "http://assets.test:1", local=local)
        page = site.page()
        html = "".join(page.island("Cart") for _ in range(50)) + page.tags("home", "maps/admin")
        assert outline(page.tags("old", "home")) == [
            "stylesheet menu",
            "module lazy",
            "script jquery",
            "script menu",
        ]
        assert page.url("maps/pin.svg") == "/s/dev-t/assets/pin.live.svg"
        assert asked == [
            "?island=Cart",
            "?entry=home&entry=maps%2Fadmin",
            "?entry=old",
            "?entry=maps%2Fpin.svg",
        ]
        for prefix in ("https://cdn.test/s/", "//cdn.test/"):
            assert (
                Site(tmp_path, prefix).url("home") == "http://assets.test:1/t/assets/home.live.js"
            )
    assert outline(html) == [*CART, *HOME[:2], "module home", "module admin"]
    assert {(it["url"][:16], "integrity" in it) for it in elements(html)} == {(LIVE[:16], False)}


def test_its_errors_reach_the_page(tmp_path, answer):
    site = Site(tmp_path, "/s/")
    with answering(answer) as origin:
        announce(tmp_path, origin)
        with pytest.raises(SiteError, match=r"`calmjs dev` has no entry 'broke'.*mean 'broken'"):
            site.tags("broke")
        with pytest.raises(SiteError, match=r"`calmjs dev` has no island 'Car'.*mean 'Cart'"):
            site.island("Car")
        answer.update(failure="npm failed", manifest=None)
        with pytest.raises(SiteError, match="nothing to serve: npm failed"):
            site.tags("home")


def test_another_container_is_followed_by_its_file_while_it_lives(tmp_path, answer, caplog):
    write_tree(tmp_path, {"dev-t/.state.json": json.dumps(answer)})
    site, asked = Site(tmp_path, "/s/"), []
    with answering({"token": "another"}, asked) as other:
        announce(tmp_path, other, shared=True)
        assert (site.url("home"), asked) == (LIVE, [])
        file = announce(tmp_path, other, shared=True, local=other)
        assert (site.url("home"), len(asked), caplog.messages) == (LIVE, 1, [])
        for age in (11, 12):
            os.utime(file, (time.time() - age,) * 2)
            assert site.url("home") == BUILT
        assert len(caplog.messages) == 1
        file.touch()
        assert site.url("home") == LIVE
        announce(tmp_path, other, local=other)
        assert site.url("home") == BUILT


def test_only_loopback_is_asked(tmp_path, answer, monkeypatch):
    tried = []

    def refuse(address, *_, **__):
        tried.append(address)
        raise ConnectionRefusedError

    monkeypatch.setattr("socket.create_connection", refuse)
    for more in ({}, {"local": "http://assets.test:1"}, {"local": "http://127.0.0.1:1"}):
        announce(tmp_path, "http://assets.test:1", **more)
        assert Site(tmp_path, "/s/").url("home") == BUILT
    assert tried == [("127.0.0.1", 1)]


def test_its_files_are_served_uncached_and_only_with_dev(tmp_path, answer):
    write_tree(tmp_path, {"dev-t/.state.json": "{}", "dev-t/assets/a.0a1b2c3d4e.js": ""})

    def get(name, **options):
        app = flask.Flask("shop")
        init_app(app, tmp_path, **options)
        with app.test_client().get(f"/calmjs/dev-t/{name}") as response:
            return response.status_code, response.headers.get("Cache-Control")

    assert get("assets/a.0a1b2c3d4e.js") == (200, "no-cache")
    assert get("assets/a.0a1b2c3d4e.js", dev=False) == get(".state.json") == (404, None)


def test_only_the_announced_server_is_believed(tmp_path, answer, monkeypatch):
    site = Site(tmp_path, "/s/")

    def address_after(origin, token="t"):
        announce(tmp_path, origin, token)
        return site.url("home")

    with answering(answer) as origin, answering(["other"]) as other:
        monkeypatch.setenv("HTTP_PROXY", other)
        assert address_after(origin) == LIVE
        assert Site(tmp_path, "/s/", dev=False).url("home") == BUILT
        assert address_after(origin, "of-a-server-that-has-died") == BUILT
        assert address_after(other) == BUILT
        assert address_after(None) == BUILT
        assert address_after(origin) == LIVE
    assert site.url("home") == BUILT
