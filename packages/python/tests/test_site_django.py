"""The Django application, without a browser."""

import json
import os
import re
import shutil
import sys
from pathlib import Path
from urllib.parse import unquote

import pytest
from built_site import (
    CART,
    HOME,
    ODD,
    announce,
    answering,
    elements,
    integrity,
    islands,
    outline,
    write_dev_site,
    write_site,
)
from support import ROOT, make_venv, oldest_python, run, write_tree

SETTINGS = """
from pathlib import Path
BASE_DIR = Path(__file__).parent
INSTALLED_APPS = ["django.contrib.staticfiles", "calmjs_runtime.django"]
TEMPLATES = [{"BACKEND": "django.template.backends.django.DjangoTemplates", "DIRS": [BASE_DIR]}]
STATIC_URL, STATIC_ROOT, STATICFILES_DIRS = "/static/", BASE_DIR / "collected", [BASE_DIR / "own"]
STORAGES = {"staticfiles": {"BACKEND": "django.contrib.staticfiles.storage.ManifestStaticFilesStorage"}}
SECRET_KEY = "test"
"""
PRELUDE = """
import django, json, sys
django.setup()
from django.template import engines
def render(text, /, **context):
    return engines["django"].from_string("{% load calmjs %}" + text).render(context)
"""


def newest_python():
    """Django 6 needs Python 3.12."""
    managed = sorted(Path.home().glob(".pyenv/versions/3.1[2-9].*/bin/python"))
    return managed[-1] if managed and sys.version_info < (3, 12) else sys.executable


@pytest.fixture(scope="session", params=["4.2", "newest"])
def python(request, tmp_path_factory):
    is_old = request.param == "4.2"
    return make_venv(
        tmp_path_factory.mktemp("django"),
        "django==4.2.*" if is_old else "django",
        "jinja2",
        "pydantic",
        "whitenoise",
        ROOT / "packages/python-runtime",
        python=oldest_python() if is_old else newest_python(),
    )


class Project:
    def __init__(self, python, root):
        self.python, self.root = python, root
        self.out = root / "build/calmjs"
        write_tree(root, {"settings.py": SETTINGS, "own/mine.css": "", "frontend/entries/a.js": ""})

    def set(self, line):
        with (self.root / "settings.py").open("a") as file:
            print(line, file=file)

    def _run(self, *arguments, ok=True, **variables):
        env = {"DJANGO_SETTINGS_MODULE": "settings", **variables}
        return run(self.python, *arguments, cwd=self.root, env=env, ok=ok)

    def manage(self, line, **options):
        return self._run("-m", "django", *line.split(), **options)

    def script(self, text, **options):
        return self._run("-c", PRELUDE + text, **options)

    def render(self, text, **options):
        return self.script(f"print(render({text!r}, odd={ODD!r}))", **options)

    def assert_served(self, page):
        for it in elements(page):
            file = self.root / "collected" / unquote(it["url"].partition("?")[0])[len("/static/") :]
            assert it["integrity"] == integrity(file.read_bytes())


@pytest.fixture
def project(python, tmp_path):
    return Project(python, tmp_path)


def test_collected_files_keep_their_names_and_bytes(project):
    write_site(project.out)
    tag = '{% calmjs "home" "look" odd %}'
    assert "Run `manage.py collectstatic`" in project.render(tag, ok=False)
    project.manage("collectstatic --noinput")
    collected = project.root / "collected"
    names = {
        path.relative_to(project.out).as_posix(): path.read_bytes()
        for path in [*project.out.glob("assets/*.*.*"), project.out / "manifest.json"]
    }
    assert names == {
        path.relative_to(collected / "calmjs").as_posix(): path.read_bytes()
        for path in (collected / "calmjs").rglob("*")
        if path.is_file()
    }
    assert len([*collected.glob("mine.*.css")]) == 1
    page = project.render(tag)
    project.assert_served(page)
    assert "/l'%C3%A9t%C3%A9%20%22x%22" in elements(page)[-1]["url"]

    shutil.rmtree(project.out)
    assert project.render(tag) == page
    assert "no issues" in project.manage("check")


def test_a_page_has_each_file_once_and_production_touches_none(project):
    write_site(project.out)
    project.manage("collectstatic --noinput")
    write_tree(
        project.root,
        {
            "base.html": '{% load calmjs %}{% calmjs "home" %}{% block more %}{% endblock %}',
            "part.html": '{% load calmjs %}{% calmjs "maps/admin" "home" nonce="own" %}',
            "build/calmjs/.calmjs-dev.json": "{}",
        },
    )
    output = project.script("""
import os
import re
from django.template import Context, Template
template = Template('{% extends "base.html" %}{% block more %}{% include "part.html" only %}{% endblock %}')
context = Context({"csp_nonce": "n"})
pages = {template.render(context)}
touched, stat = [], os.stat
sys.addaudithook(lambda event, it: event.startswith(("open", "os.", "socket.")) and touched.append(event))
os.stat = lambda *it, **more: touched.append("stat") or stat(*it, **more)
pages.update(template.render(context) for _ in range(50))
print(json.dumps([touched, *pages]))
""")
    touched, page = json.loads(output)
    assert (touched, outline(page)) == ([], [*HOME, "module admin"])
    assert [it["nonce"] for it in elements(page)] == ["n"] * len(HOME) + ["own"]


def test_checks_follow_the_state_of_the_build(project):
    assert "calmjs.W001" in project.manage("check")
    assert "calmjs.E005" in project.manage("check --deploy", ok=False)
    assert "Run `calmjs build`" in project.manage("collectstatic --noinput", ok=False)
    write_site(project.out)
    assert "no issues" in project.manage("check")
    lazy = project.out / "assets/lazy.0a1b2c3d4e.js"
    lazy.write_text("edited")
    assert f"since the build: assets/{lazy.name}" in project.manage("check --deploy", ok=False)
    lazy.unlink()
    assert f"lacks assets/{lazy.name}" in project.manage("collectstatic --noinput", ok=False)
    project.set("del INSTALLED_APPS[0]")
    assert "calmjs.E003" in project.manage("check", ok=False)


def test_a_server_with_only_the_collected_files_passes_the_deployment_check(project):
    write_site(project.out)
    project.manage("collectstatic --noinput")
    shutil.rmtree(project.out)
    assert "calmjs." not in project.manage("check --deploy")


def test_the_output_is_beside_pyproject_or_where_the_setting_says(project):
    write_site(project.out)
    write_tree(project.root, {"pyproject.toml": ""})
    project.set('DEBUG, BASE_DIR = True, BASE_DIR / "src"')
    assert outline(project.render('{% calmjs "home" %}')) == HOME
    write_site(project.root / "src/other", "ffffffffff")
    project.set('CALMJS_OUT_DIR = "other"')
    assert "home.ffffffffff.js" in project.render('{% calmjs "home" %}')
    assert "Install calmjs-bridge" in project.manage("calmjs build", ok=False, PATH="")


def test_one_file_artifacts(project):
    shutil.rmtree(project.root / "frontend")
    further = {"files": {"w.css": {}, "w.js.map": {}, "pin.svg": {}}}
    files = {
        "METADATA": "Name: my.app\nVersion: 1.0\n",
        "entry_points.txt": "[calmjs.artifacts]\napp.js = a:b\nw.js = a:b",
        "calmjs_artifacts.json": json.dumps({"calmjs_artifacts": {"w.js": further}}),
        "calmjs_artifact_options.json": '{"w.js": {"format": "esm"}}',
        "calmjs_artifacts/app.js": "",
        "calmjs_artifacts/w.js": "1\n//# sourceMappingURL=w.js.map",
        "calmjs_artifacts/w.js.map": "{}",
        "calmjs_artifacts/w.css": "a{background:url(pin.svg)}",
        "calmjs_artifacts/pin.svg": "<svg/>",
    }
    built = write_tree(project.root / "my_app-1.0.dist-info", files) / "calmjs_artifacts"
    tag = '{% calmjs_artifact "my.app" "w.js" "app.js" %}{% calmjs_artifact "my.app" "w.js" %}'
    project.manage("collectstatic --noinput")
    page = project.render(tag)
    assert outline(page) == ["stylesheet w", "module w", "script app"]
    assert elements(page)[0]["integrity"] != integrity((built / "w.css").read_bytes())
    project.assert_served(page)

    project.set("del STORAGES")
    page = project.render(tag)
    project.assert_served(page)
    assert all("?v=" in it["url"] for it in elements(page))

    shutil.rmtree(built)
    refusal = project.manage("collectstatic --noinput", ok=False)
    assert "my-app declares app.js, w.js" in refusal
    assert "calmjs artifact build my-app" in refusal
    project.set("CALMJS_PACKAGES = []")
    assert "no issues" in project.manage("check")


def test_without_debug_tags_follow_what_was_collected(project):
    project.set("del STORAGES")
    write_site(project.out)
    project.manage("collectstatic --noinput")
    write_site(project.out, "ffffffffff")
    script = """
from django.test.utils import override_settings, setup_test_environment
pages = [render('{% calmjs "home" %}')]
try:
    render('{% calmjs "new" %}')
except LookupError as error:
    pages.append(str(error))
with override_settings(WHITENOISE_USE_FINDERS=True):
    pages.append(render('{% calmjs "home" %}'))
setup_test_environment()
print(json.dumps([*pages, render('{% calmjs "home" %}')]))
"""
    deployed, error, *from_finders = json.loads(project.script(script))
    assert "home.0a1b2c3d4e.js" in deployed
    project.assert_served(deployed)
    assert "collectstatic" in error
    assert ["home.ffffffffff.js" in page for page in from_finders] == [True, True]
    # As after a rollback, the build to collect is older than the collected one.
    os.utime(project.out / "manifest.json", (1, 1))
    project.manage("collectstatic --noinput")
    assert "home.ffffffffff.js" in project.render('{% calmjs "home" %}')


VIEWS = """
import django.test, json
from asgiref.sync import async_to_sync
from django import forms, template
from django.http import HttpResponse
from django.shortcuts import render
from django.template.loader import render_to_string
from django.urls import path
from calmjs_runtime.django import Entry, island

register = template.Library()
register.simple_tag(lambda: render_to_string("part.html"), name="rendered")
register.simple_tag(lambda: render_to_string("part.html") and "", name="discarded")
register.inclusion_tag("part.html", name="included")(lambda: {})

def nonces(get_response):
    def respond(request):
        request._csp_nonce = request.GET.get("nonce")
        return get_response(request)
    return respond

class Widget(forms.TextInput):
    template_name = "part.html"
class Placing(forms.TextInput):
    def render(self, *_, **__):
        return island("Cart", load="idle")
class Form(forms.Form):
    start, end = forms.CharField(widget=Widget), forms.CharField(widget=Widget)
    class Media:
        js = [Entry("maps/admin"), Entry("home")]
class Other(forms.Form):
    one, two = forms.CharField(widget=Placing), forms.CharField(widget=Placing)
    class Media:
        css = {"print": [Entry("look")]}
        js = [Entry("home"), Entry("old", defer=True)]

def page(request, name):
    email = render_to_string("part.html")
    values = {"form": Form(), "other": Other(), "merged": Form().media + Other().media, "part": email}
    return render(request, name, values)
async def async_page(request, name):
    return page(request, name)
def broken(request):
    render(request, "broken.html")
joined = lambda request: HttpResponse(render_to_string("part.html") + "é" + render_to_string("part.html"))
urlpatterns = [path("joined", joined), path("broken", broken), path("async/<name>", async_page), path("<name>", page)]

def get(*urls):
    client, async_client = (it(raise_request_exception=False) for it in (django.test.Client, django.test.AsyncClient))
    async def get_async(url):
        return await async_client.get(url)
    responses = [(async_to_sync(get_async) if "async" in url else client.get)(url) for url in urls]
    print(json.dumps({url: it.content.decode() for url, it in zip(urls, responses)}))
"""
SERVER = """
ROOT_URLCONF, ALLOWED_HOSTS, MIDDLEWARE, LOGGING_CONFIG = "views", ["testserver"], ["views.nonces"], None
import logging; logging.disable()
del STORAGES
INSTALLED_APPS.append("django.forms")
FORM_RENDERER = "django.forms.renderers.TemplatesSetting"
TEMPLATES[0].update(APP_DIRS=True, OPTIONS={"builtins": ["views", "django.templatetags.cache", "calmjs_runtime.django.templatetags.calmjs"]})
TEMPLATES.append({"BACKEND": "django.template.backends.jinja2.Jinja2", "DIRS": [BASE_DIR / "jinja"]})
"""
PARTS = {
    "widgets": "{{ form }}",
    "media": "{{ form.media }}{{ form.media.js }}",
    "view": "{{ part }}{{ part }}",
    "tag": "{% rendered %}{% rendered %}",
    "inclusion": "{% included %}{% included %}",
    "only": '{% include "part.html" only %}{% include "part.html" only %}',
    "unused": '{% discarded %}{% calmjs "maps/admin" as unused %}{% calmjs "maps/admin" %}',
    "cached": "{% cache 99 outer %}{% cache 99 inner %}{% included %}{% endcache %}{% endcache %}",
}


def test_each_way_to_render_a_part_has_each_file_once_with_the_nonce(project):
    write_site(project.out)
    project.set(SERVER)
    write_tree(
        project.root,
        {
            "views.py": VIEWS,
            "part.html": '{% calmjs "maps/admin" "home" %}',
            **{name: '{% calmjs "home" %}' + text for name, text in PARTS.items()},
            "jinja/other-engine": '{{ calmjs("home") }}{{ form }}{{ form.media }}{{ part }}',
            "alone": PARTS["cached"],
            "broken.html": '{% calmjs "home" %}{% calmjs "absent" %}',
            "500.html": '{% calmjs "home" %}',
            "merged": "{{ merged }}{{ other }}",
        },
    )
    whole = [f"/{way}{name}?nonce=n" for way in ("", "async/") for name in (*PARTS, "other-engine")]
    others = [
        "/alone?nonce=next",
        "/alone",
        "/joined?nonce=n",
        "/broken?nonce=n",
        "/merged?nonce=n",
    ]
    pages = json.loads(project.script(f"import views; views.get(*{[*whole, *others]})"))
    for url, page in pages.items():
        assert {it.get("nonce", "") for it in elements(page)} == {url.partition("=")[2]}, url
    for url in whole:
        assert outline(pages[url]) == [*HOME, "module admin"], url
    part = [*HOME[:4], "module admin", "module home"]
    assert [outline(pages[url]) for url in others[:4]] == [part, part, part, HOME]
    assert "é" in pages[others[2]]
    merged = elements(pages[others[4]])
    assert outline(pages[others[4]]) == [
        "stylesheet look",
        *HOME[:4],
        "modulepreload home",
        *part[4:],
        "stylesheet menu",
        "script jquery",
        "script menu",
        "module islands",
    ]
    assert (merged[0]["media"], "defer" in merged[-2]) == ("print", True)
    assert len(islands(pages[others[4]])) == 2


ISLANDS = """
import datetime as d, decimal, uuid, pydantic
from django.core.serializers.json import DjangoJSONEncoder
from django.test.utils import override_settings
from django.utils.functional import SimpleLazyObject
from django.utils.translation import gettext_lazy
moment = d.datetime(2030, 1, 2, 3, 4, 5)
values = [
    moment, moment.replace(microsecond=999999, tzinfo=d.timezone.utc), moment.date(), moment.time(),
    moment.replace(microsecond=1, tzinfo=d.timezone(d.timedelta(hours=-3))), d.time(1, 2, 3, 4567),
    d.timedelta(0), d.timedelta(-1, 5, 6), d.timedelta(400, 3723), decimal.Decimal("1.10"), uuid.uuid4(),
    gettext_lazy("<b>"),
]
class Stop(pydantic.BaseModel):
    day: d.date
    secret: pydantic.SecretStr
    size: int = 1
stop = Stop(day=moment.date(), secret="x")
def failure(text, **context):
    try:
        render(text, **context)
    except Exception as error:
        return str(error)
result = {
    "page": render(
        '{% calmjs_island "Cart" props name="a" context=1 stop=stop csrf=csrf %}'
        '{% calmjs_island_block "Cart" stop load="visible" %}<i>{{ text }}</i>{% endcalmjs_island_block %}'
        '{% calmjs_url "maps/pin.svg" as pin %}{{ pin }}|{% calmjs_url odd %}',
        props={"values": values, "name": "lost"}, stop=stop, csrf=SimpleLazyObject(lambda: "token"), text="<", odd=ODD,
    ),
    "django": json.loads(json.dumps(values, cls=DjangoJSONEncoder)),
    "errors": [
        failure('\\n{% calmjs_island "cart" %}'),
        failure('{% calmjs_island "Cart" stops=stops %}', stops=[stop.model_copy(update={"size": 2**60})]),
        failure('{% calmjs_island "Cart" user=user %}', user=SimpleLazyObject(DjangoJSONEncoder)),
        failure('{% calmjs_island "Cart" misspelt %}'),
        failure('{% calmjs_island %}'),
        failure('{% calmjs "home" src="x" %}'),
        failure('{% calmjs "home" defer %}'),
        failure('{% calmjs "Cart" %}'),
        failure('{% calmjs "home" data-turbo-track="reload" %}'),
        failure('{% calmjs_island "Cart" %}wait{% endcalmjs_island %}'),
    ],
}
with override_settings(CALMJS_STUB=True, CALMJS_OUT_DIR="absent"):
    result["stub"] = render('{% calmjs "a" %}{% calmjs_url "a" %}{% calmjs_island "a" %}{% calmjs_artifact "a" "b" %}')
    result["checks"] = [it.id for it in django.core.checks.run_checks(tags=["calmjs"])]
print(json.dumps(result))
"""


def test_islands_addresses_and_the_stub(project):
    write_site(project.out)
    project.set("del STORAGES")
    result = json.loads(project.script(f"ODD = {ODD!r}{ISLANDS}"))
    page, stop = result["page"], {"day": "2030-01-02", "secret": "**********", "size": 1}
    assert outline(page) == CART
    assert [(it["load"], it["props"]) for it in islands(page)] == [
        (
            "now",
            {"values": result["django"], "name": "a", "context": 1, "stop": stop, "csrf": "token"},
        ),
        ("visible", stop),
    ]
    assert "<i>&lt;</i></calmjs-island>/static/calmjs/assets/pin.0a1b2c3d4e.svg|" in page
    assert "/l&#x27;%C3%A9t%C3%A9%20%22x%22%20%3Cb%3E&amp;.0a1b2c3d4e.js" in page
    expected = [
        r"line 2: .*no island 'cart'.*Did you mean 'Cart'",
        r"the prop stops\[0\].size is an integer past",
        "the prop user is of the type DjangoJSONEncoder",
        "what follows its name is of the type str",
        "calmjs_island is written as in",
        "line 1: a tag cannot be given src",
        "the name of the entry is empty.*defer=True",
        "'Cart' is an island, not an entry",
        "Write data_turbo_track=",
        "has no end tag.*calmjs_island_block",
    ]
    for pattern, error in zip(expected, result["errors"]):
        assert re.search(pattern, error)
    assert (result["stub"], result["checks"]) == ("", [])


def test_dev_files_are_served_under_debug_and_never_collected(project):
    write_site(project.out)
    project.set(
        'DEBUG, ROOT_URLCONF, urlpatterns, ALLOWED_HOSTS = True, "settings", [], ["testserver"]\n'
        'MIDDLEWARE = ["whitenoise.middleware.WhiteNoiseMiddleware"]'
    )
    script = """
from django.contrib.staticfiles import finders, handlers
from django.test import Client, RequestFactory, override_settings
page = render('{% calmjs "home" %}{% for _ in many %}{% calmjs_island "Cart" %}{% endfor %}', many=range(50))
url = "/static/calmjs/dev-t/assets/home.live.js"
request = RequestFactory().get(url, HTTP_IF_MODIFIED_SINCE="Fri, 01 Jan 2100 00:00:00 GMT")
responses = [Client().get(url), handlers.StaticFilesHandler(None).get_response(request)]
with override_settings(DEBUG=False):
    found = finders.find(url.removeprefix("/static/"))
print(json.dumps([page, [[it.status_code, it["Cache-Control"]] for it in responses], found or None]))
"""
    asked = []
    with answering(write_dev_site(project.out), asked) as origin:
        announce(project.out, origin)
        project.manage("collectstatic --noinput")
        page, responses, found = json.loads(project.script(script))
    assert asked == ["?entry=home", "?island=Cart"]
    assert elements(page)[4]["url"] == "/static/calmjs/dev-t/assets/home.live.js"
    assert (responses, found) == ([[200, "max-age=0, public"], [200, "no-cache"]], None)
    assert sorted(os.listdir(project.root / "collected/calmjs")) == ["assets", "manifest.json"]


def test_makemessages_reads_only_sources(project):
    project.set('CALMJS_OUT_DIR = "out [1]/site"')
    folders = ["out [1]/site/assets", ".calmjs/a", "frontend/node_modules/a", "out [1]"]
    write_tree(project.root, {f"{folder}/a.js": "" for folder in folders})
    # It stops once the files are chosen, so that the test needs no gettext.
    output = project.script("""
from django.core.management import call_command
from django.core.management.commands import makemessages
makemessages.check_programs = lambda *_: None
class Command(makemessages.Command):
    def process_files(self, files):
        print(json.dumps([it.path for it in files]))
        sys.exit()
call_command(Command(), domain="djangojs", locale=["fr"])
""")
    assert json.loads(output) == ["./frontend/entries/a.js", "./out [1]/a.js"]
