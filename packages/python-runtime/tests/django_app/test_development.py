"""The project's folders, `calmjs dev` and `makemessages`."""

import json
import os

import pytest
from built_site import (
    HOME,
    announce,
    answering,
    elements,
    outline,
    write_dev_site,
    write_site,
)
from support import write_tree


def test_the_output_is_beside_pyproject_or_where_the_setting_says(project):
    write_site(project.out)
    write_tree(project.root, {"pyproject.toml": ""})
    project.set('DEBUG, BASE_DIR = True, BASE_DIR / "src"')
    assert outline(project.render('{% calmjs "home" %}')) == HOME
    write_site(project.root / "src/other", "ffffffffff")
    project.set('CALMJS_OUT_DIR = "other"')
    assert "home.ffffffffff.js" in project.render('{% calmjs "home" %}')
    assert "Install calmjs-bridge" in project.manage("calmjs build", ok=False, PATH="")


@pytest.mark.wrappers("runserver")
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
    collected = os.listdir(project.root / "collected/calmjs")
    assert {name.partition(".")[0] for name in collected} == {"assets", "manifest"}


@pytest.mark.wrappers("makemessages")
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
