"""`url` against each framework's `url_for`, and the translations of Babel and `gettext`."""

import gettext
import os
from urllib.parse import quote, urljoin, urlsplit

import fastapi
import flask
import flask_babel
import pytest
from babel.messages import Catalog
from babel.messages.extract import extract_from_file
from babel.messages.mofile import write_mo
from calmjs_runtime import Site, SiteError
from calmjs_runtime import flask as for_flask
from calmjs_runtime import starlette as for_starlette
from calmjs_runtime.names.extraction import extract_for_babel
from script_helpers import call_helpers, differences, url_calls, write_build
from starlette.requests import Request
from starlette.routing import Host, Mount, Route, Router, WebSocketRoute
from starlette.templating import Jinja2Templates
from support import ROOT


def view(**_):
    return ""


def attempt(build, name, given):
    try:
        return build(name, **given)
    except Exception:
        return None


def has_fair_types(call, integers, floats):
    """`url` refuses `True` or 2.5 for an int, and any text for a UUID, which Python lets pass."""
    given = call[2]
    if len(str(given.get("id", "0" * 36))) != 36:
        return False
    is_integer = [
        type(given[it]) is int or given[it] in ("007", "a") for it in integers if it in given
    ]
    return all(is_integer) and all(type(given[it]) in (int, float) for it in floats if it in given)


def assert_same(calls, html, theirs, hosts):
    [ours] = call_helpers([(html, calls)])
    assert differences(calls, ours, theirs) == []
    assert {call[1] for call, it in zip(calls, ours) if it} == {it[1] for it in calls} - {"nothing"}
    assert {urlsplit(urljoin("http://here/", it)).netloc for it in ours if it} == hosts


@pytest.mark.parametrize("root", ["", "/app"])
def test_url_gives_what_flask_does(tmp_path, root):
    app = flask.Flask("shop", static_folder=None, subdomain_matching=True)
    app.config["SERVER_NAME"] = "here"
    shop, inner = flask.Blueprint("shop", "shop"), flask.Blueprint("inner", "inner")
    inner.add_url_rule("/<uuid:id>/<any(a, png):kind>", "leaf", view)
    shop.add_url_rule("/<int:pk>/<name>", "item", view)
    shop.add_url_rule("/", "home", view)
    shop.url_defaults(lambda _, values: values.setdefault("lang", "pl"))
    shop.register_blueprint(inner, url_prefix="/in")
    app.register_blueprint(shop, url_prefix="/<lang>/s é")
    app.add_url_rule("/post/<int:page>", "blog", view, methods=["POST"])
    app.add_url_rule("/blog/", "blog", view, defaults={"page": 7})
    app.add_url_rule("/blog/<int:page>", "blog", view)
    app.add_url_rule("/n/<int(fixed_digits=4):y>/<float:x>", "numbers", view)
    app.add_url_rule("/<path:rest>", "all", view)
    app.add_url_rule("/api/<name>", "api", view, subdomain="api")
    app.add_url_rule("/live", "live", view, websocket=True)
    keys = {
        **{"shop.item": "pk name lang", ".item": "pk name", "shop.inner.leaf": "id kind"},
        **{
            "blog": "page",
            "numbers": "y x",
            "all": "rest",
            "api": "name",
            "live": "",
            "nothing": "",
        },
    }
    calls = [it for it in url_calls(keys, 9000) if has_fair_types(it, ["pk", "page", "y"], ["x"])]
    calls.append(["url", "blog", {"tag": ["a b", None, 1], "none": None}])
    options = [
        {"_external": True},
        {"_external": False, "_anchor": "a b/é#%20%"},
        {"_anchor": "", "q": 1},
        {"_scheme": "https"},
        {"_scheme": "javascript", "_external": True},
        {"_scheme": "https", "_external": False},
        {"_method": "POST"},
    ]
    named = [("blog", {"page": 2}), ("api", {"name": "a"}), ("live", {}), ("all", {"rest": "//a"})]
    calls += [["url", name, {**given, **option}] for name, given in named for option in options]
    for_flask.init_app(app, write_build(tmp_path, urls=[*keys]))
    with app.test_request_context("/en/s é/", f"http://here{root}"):
        html = flask.render_template_string('{{ calmjs("home") }}')
        theirs = [attempt(flask.url_for, name, given) for _, name, given in calls]
    assert_same(calls, html, theirs, {"here", "api.here"})


@pytest.mark.parametrize("root", ["", "/app"])
def test_url_gives_what_starlette_and_fastapi_do(tmp_path, root):
    leaves = [Route("/{id:uuid}/{x:float}", view, name="leaf")]
    shop = [Route("/{pk:int}", view, name="item"), Mount("/in", routes=leaves, name="inner")]
    app = fastapi.FastAPI()
    app.router.routes += [
        Mount("/s/{owner}", routes=shop, name="shop"),
        Mount("/static", Router(), name="static"),
        Mount("/bare", routes=[Route("/b", view, name="blog")]),
        Route("/b/{page:int}", view, name="blog"),
        Route("/{rest:path}", view, name="all"),
        Host("api.here", Router([Route("/{name}", view, name="user")]), name="api"),
        WebSocketRoute("/live", view, name="live"),
    ]
    included = fastapi.APIRouter(prefix="/v1")
    included.add_api_route("/{name}", lambda name: "", name="included")
    app.include_router(included, prefix="/é")
    keys = {
        **{"shop:item": "owner pk", "shop:inner:leaf": "owner id x", "static": "path", "live": ""},
        **{"blog": "page", "all": "rest", "api:user": "name", "included": "name", "nothing": ""},
    }
    calls = [it for it in url_calls(keys, 9000) if has_fair_types(it, ["pk", "page"], ["x"])]
    calls = [it for it in calls if isinstance(it[2].get("path", ""), str)]
    templates = Jinja2Templates(tmp_path)
    for_starlette.init_app(app, templates, write_build(tmp_path, urls=[*keys]))
    scope = {"type": "http", "path": "/", "headers": [(b"host", b"here")], "query_string": b""}
    request = Request({**scope, "scheme": "http", "root_path": root, "router": app.router})
    html = templates.env.from_string('{{ calmjs("home") }}').render(request=request)

    def url_for(name, /, **given):
        """Starlette leaves a value unquoted, so that its `?` would end the path."""
        safe = "!$&'()*+,/:;=@"
        given = {key: quote(it, safe) if isinstance(it, str) else it for key, it in given.items()}
        address = request.url_for(name, **given)
        assert "{owner}" not in address.path, "Starlette overlooks a mount's missing argument."
        is_here = (address.scheme, address.netloc) == ("http", "here")
        path = quote(address.path, f"{safe}%")
        # Under a root, two slashes name no host, and so need no quoting.
        path = path.replace("/app/%2F", "/app//")
        return path if is_here else f"{address.scheme}://{address.netloc}{path}"

    theirs = [attempt(url_for, name, given) for _, name, given in calls]
    assert_same(calls, html, theirs, {"here", "api.here"})


def test_a_value_cannot_leave_the_domain_of_its_route(tmp_path):
    app = flask.Flask("shop", static_folder=None, subdomain_matching=True)
    app.config["SERVER_NAME"] = "here"
    app.add_url_rule("/", "home", view, subdomain="<user>")
    site = for_flask.init_app(app, write_build(tmp_path, urls=["home"]))
    with app.test_request_context():
        html = site.tags("home")
    calls = [["url", "home", {"user": it}] for it in ("ann", "evil.example/", "a@b", "a\n")]
    assert call_helpers([(html, calls)]) == [["http://ann.here/", None, None, None]]


@pytest.fixture
def catalogues(tmp_path):
    catalog = Catalog("pl", fuzzy=False)
    catalog.add("Pay", "Zapłać")
    catalog.add(("%s file", "%s files"), ("plik", "pliki", "plików"))
    file = tmp_path / "translations/pl/LC_MESSAGES/messages.mo"
    file.parent.mkdir(parents=True)
    with file.open("wb") as output:
        write_mo(output, catalog)
    return tmp_path / "translations"


def test_translations_come_from_flask_babel_or_from_the_application(tmp_path, catalogues):
    build = write_build(tmp_path / "out", messages=["Pay", "%s file\0"], urls=["item"])
    app = flask.Flask("shop", root_path=tmp_path)
    flask_babel.Babel(app, locale_selector=lambda: flask.request.args["lang"])
    for_flask.init_app(app, build)
    pages = []
    for language in ("pl", "en"):
        with app.test_request_context(f"/?lang={language}"):
            pages.append(flask.render_template_string('{{ calmjs_island("Cart") }}'))
    site = Site(
        build,
        "/static/",
        urls={"item": "/items/{pk:int}"},
        translations=lambda request: gettext.translation(
            "messages", catalogues, [request], None, True
        ),
    )
    pages += [site.page(request=language).tags("home") for language in ("pl", "en")]
    calls = [
        ["gettext", "Pay"],
        ["ngettext", "%s file", "%s files", 22],
        ["url", "item", {"pk": 3}],
    ]
    assert call_helpers([(page, calls) for page in pages]) == [
        ["Zapłać", "pliki", None],
        ["Pay", "%s files", None],
        ["Zapłać", "pliki", "/items/3"],
        ["Pay", "%s files", "/items/3"],
    ]
    with pytest.raises(SiteError, match="which is no parameter"):
        Site(build, "/static/", urls={"item": "/items/{pk:number}"})


def test_pybabel_reads_tsx(tmp_path, monkeypatch):
    command = tmp_path / "bin/calmjs"
    command.parent.mkdir()
    command.symlink_to(ROOT / "packages/cli/bin/calmjs.js")
    monkeypatch.setenv("PATH", f"{command.parent}{os.pathsep}{os.environ['PATH']}")
    monkeypatch.chdir(tmp_path)
    (tmp_path / "Cart.tsx").write_text(
        "import * as i18n from 'calmjs/i18n';\n// Not for them.\n// NOTE: a verb\n"
        "export const a = <p>It's {i18n.pgettext('cart', 'Pay')}\n"
        "{i18n.ngettext('One', 'Many', 2)} {other('No')}</p>;"
    )
    assert extract_from_file(extract_for_babel, "Cart.tsx", comment_tags=["NOTE:"]) == [
        (4, "Pay", ["NOTE: a verb"], "cart"),
        (5, ("One", "Many"), [], None),
    ]
