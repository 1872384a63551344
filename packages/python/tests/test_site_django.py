"""The Django application, without a browser."""

import json
import shutil
import sys
from urllib.parse import unquote

import pytest
from built_site import HOME, ODD, elements, integrity, outline, write_site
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
def render(text, **context):
    return engines["django"].from_string("{% load calmjs %}" + text).render(context)
"""


@pytest.fixture(scope="session", params=["4.2", "newest"])
def python(request, tmp_path_factory):
    is_old = request.param == "4.2"
    return make_venv(
        tmp_path_factory.mktemp("django"),
        "django==4.2.*" if is_old else "django",
        ROOT / "packages/python-runtime",
        python=oldest_python() if is_old else sys.executable,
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
