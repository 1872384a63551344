"""A Django project, in which each command or script is a process of its own."""

import re
from urllib.parse import unquote

from built_site import (
    ODD,
    elements,
    integrity,
)
from support import ROOT, run, write_tree

SOURCE = ROOT / "packages/python-runtime/src"
WRAPPERS = SOURCE / "calmjs_runtime/django/wrappers"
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


def stated_versions(wrapper):
    """The versions of Django that a wrapper says it is tested on."""
    sentence = (WRAPPERS / f"{wrapper}.py").read_text().split("Tested on Django ")[1]
    return re.findall(r"\d+\.\d+", sentence.partition("\n")[0])


class Project:
    def __init__(self, python, root):
        self.python, self.root = python, root
        self.out = root / "build/calmjs"
        write_tree(root, {"settings.py": SETTINGS, "own/mine.css": "", "frontend/entries/a.js": ""})

    def set(self, line):
        with (self.root / "settings.py").open("a") as file:
            print(line, file=file)

    def _run(self, *arguments, ok=True, **variables):
        env = {"DJANGO_SETTINGS_MODULE": "settings", "PYTHONPATH": str(SOURCE), **variables}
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
