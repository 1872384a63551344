"""`collectstatic`, and what the tags name after it."""

import json
import os
import shutil

import pytest
from built_site import (
    HOME,
    distribution,
    elements,
    integrity,
    outline,
    write_site,
)
from django_project import Project
from support import write_tree


@pytest.mark.wrappers("hashed_storage")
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
        if path.is_file() and not path.match("manifest.*.json")
    }
    assert len([*collected.glob("mine.*.css")]) == 1
    page = project.render(tag)
    project.assert_served(page)
    assert "/l'%C3%A9t%C3%A9%20%22x%22" in elements(page)[-1]["url"]

    shutil.rmtree(project.out)
    assert project.render(tag) == page
    assert "no issues" in project.manage("check")


def test_one_file_artifacts(project):
    shutil.rmtree(project.root / "frontend")
    further = {"files": {"w.css": {}, "w.js.map": {}, "pin.svg": {}, "w.1.0123456789.css": {}}}
    files = {
        "METADATA": "Name: my.app\nVersion: 1.0\n",
        "entry_points.txt": "[calmjs.artifacts]\napp.js = a:b\nw.js = a:b",
        "calmjs_artifacts.json": json.dumps({"calmjs_artifacts": {"w.js": further}}),
        "calmjs_artifact_options.json": '{"w.js": {"format": "esm"}}',
        "calmjs_artifacts/app.js": "",
        "calmjs_artifacts/w.js": "1\n//# sourceMappingURL=w.js.map",
        "calmjs_artifacts/w.js.map": "{}",
        "calmjs_artifacts/w.css": "a{background:url(pin.svg)}",
        "calmjs_artifacts/w.1.0123456789.css": "/* The script loads it with a lazy chunk. */",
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
    # The files of an upgraded package may be older than those that were collected.
    (built / "app.js").write_text("upgraded")
    os.utime(built / "app.js", (1, 1))
    project.manage("collectstatic --noinput")
    page = project.render(tag)
    assert elements(page)[-1]["integrity"] == integrity(b"upgraded")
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


def test_the_artifact_finder_alone_collects_the_named_packages(project):
    files = {
        **distribution("my_app", ["base"], ["app.js", "css/app.css"]),
        **distribution("base", (), ["base.js"]),
        **distribution("other", (), ["other.js"]),
    }
    write_tree(project.root, files)
    project.set("del STORAGES, INSTALLED_APPS[1]")
    project.set('STATICFILES_FINDERS = ["calmjs_runtime.django.ArtifactFinder"]')
    project.set('CALMJS_PACKAGES = ["my.app"]')
    project.manage("collectstatic --noinput")
    folder = project.root / "collected/calmjs"
    collected = {path.relative_to(folder).as_posix() for path in folder.rglob("*.*")}
    assert collected == {"base/base.js", "my-app/app.js", "my-app/css/app.css"}
    for flag in ("", "--first"):
        found = project.manage(f"findstatic calmjs/my-app/css/app.css {flag}")
        assert "calmjs_artifacts/css/app.css" in found


@pytest.mark.wrappers("collectstatic")
def test_an_altered_file_is_refused_before_anything_is_deleted(project):
    write_site(project.out)
    write_tree(project.root, {"collected/earlier.css": ""})
    (project.out / "assets/lazy.0a1b2c3d4e.js").write_text("altered")
    refusal = project.manage("collectstatic --noinput --clear --skip-checks", ok=False)
    assert "changed since the build: assets/lazy.0a1b2c3d4e.js. Run `calmjs build" in refusal
    assert os.listdir(project.root / "collected") == ["earlier.css"]


SHARED_STORAGE = """
from django.contrib.staticfiles.storage import ManifestStaticFilesStorage, StaticFilesStorage
class Storage(ManifestStaticFilesStorage):
    def __init__(self):
        super().__init__(manifest_storage=StaticFilesStorage(location="."))
"""


def test_releases_that_share_a_storage_each_name_their_own_files(project):
    marks = ("1111111111", "2222222222")
    releases = [Project(project.python, project.root / mark) for mark in marks]
    for release, mark in zip(releases, marks):
        write_tree(release.root, {"shared.py": SHARED_STORAGE})
        release.set(
            'STATIC_ROOT, STORAGES["staticfiles"]["BACKEND"] = "../collected", "shared.Storage"'
        )
        write_site(release.out, mark)
        release.manage("collectstatic --noinput")
    shutil.rmtree(releases[0].out)
    for release, mark in zip(releases, marks):
        page = release.render('{% calmjs "home" %}')
        assert f"home.{mark}.js" in page
        project.assert_served(page)


def test_files_that_were_collected_with_the_manifest_under_its_own_name_are_read(project):
    collected = write_site(project.root / "collected/calmjs").parent
    names = [it.relative_to(collected).as_posix() for it in collected.rglob("*.*")]
    stored = {"version": "1.1", "paths": {name: name for name in names}}
    write_tree(collected, {"staticfiles.json": json.dumps(stored)})
    assert outline(project.render('{% calmjs "home" %}')) == HOME


@pytest.mark.wrappers("whitenoise")
def test_a_running_worker_names_what_whitenoise_serves_and_caches_for_good(project):
    write_site(project.out)
    write_site(project.root / "next", "ffffffffff")
    project.set("""
del STORAGES
ROOT_URLCONF, urlpatterns, ALLOWED_HOSTS = "settings", [], ["testserver"]
MIDDLEWARE = ["whitenoise.middleware.WhiteNoiseMiddleware"]
WHITENOISE_IMMUTABLE_FILE_TEST = "mine"
""")
    output = project.script("""
import shutil
from django.core.management import call_command
from django.test import Client
call_command("collectstatic", interactive=False, verbosity=0)
client = Client()
client.handler.load_middleware()
shutil.copytree("next", "build/calmjs", dirs_exist_ok=True)
call_command("collectstatic", interactive=False, verbosity=0)
urls = [render('{% calmjs_url "home" %}'), "/static/mine.css", "/static/calmjs/manifest.json"]
print(json.dumps([[it.status_code, "immutable" in it["Cache-Control"]] for it in map(client.get, urls)]))
""")
    assert json.loads(output) == [[200, True], [200, True], [200, False]]


def test_a_relative_static_url_gets_the_path_that_the_server_mounts_the_site_at(project):
    write_site(project.out)
    project.set('STATIC_URL = "static/"')
    project.manage("collectstatic --noinput")
    output = project.script("""
from django.core.handlers.wsgi import WSGIHandler
from django.urls import set_script_prefix
WSGIHandler()
set_script_prefix("/shop")
print(render('{% load static %}{% static "mine.css" %} {% calmjs_url "home" %}'))
""")
    assert [url.startswith("/shop/static/") for url in output.split()] == [True, True]
