"""A Sphinx theme and a Django app, installed from their sdists without Node.js, in Chromium."""

import json
from pathlib import Path

from cyclonedx.schema import SchemaVersion
from cyclonedx.validation.json import JsonStrictValidator
from guides import follow
from support import ROOT, UV, build, make_venv, members_of, metadata_of, pyproject, run, write_tree


def install(sdist, folder, without_node):
    python = make_venv(folder / "venv")
    run(UV, "pip", "install", "--python", python, sdist, env=without_node)
    assert list(folder.glob("venv/lib/*/site-packages/calmjs*")) == []
    return python


def after_a_click(folder, expression):
    value, errors = json.loads(
        run("node", Path(__file__).with_name("click_button.mjs"), folder, expression)
    )
    assert errors == []
    return value


# Pages with notebook output load RequireJS.
DOCS = {
    "conf.py": 'html_theme = "acme"\nhtml_static_path = ["_static"]\n'
    'html_js_files = [("require.js", {"priority": 1})]',
    "index.rst": "Title\n=====\n\n::\n\n    pip install acme",
}


def test_the_theme_of_the_guide(tmp_path, env, without_node):
    project = tmp_path / "project"
    follow("publishing.md", project, env)
    python = install(next(project.glob("dist/*.tar.gz")), tmp_path, without_node)
    requirejs = (ROOT / "node_modules/requirejs/require.js").read_text()
    docs = write_tree(tmp_path / "docs", {**DOCS, "_static/require.js": requirejs})
    run(python, "-m", "sphinx", "-W", docs, tmp_path / "html")
    seen = """(async () => [
        document.querySelector('button').textContent, getComputedStyle(document.querySelector('h1')).color,
        (await document.fonts.load('1em "Fira Sans"')).length, typeof requirejs, typeof theme,
    ])()"""
    expected = ["Copied", "rgb(0, 128, 128)", 1, "function", "undefined"]
    assert after_a_click(tmp_path / "html", seen) == expected

    metadata = metadata_of(next(project.glob("dist/*.whl")))
    assert b"SIL OPEN FONT LICENSE" in metadata["licenses/calmjs/THIRD-PARTY-LICENSES.txt"]
    bill = json.loads(metadata["sboms/calmjs.cdx.json"])
    assert [item["name"] for item in bill["components"]] == ["@fontsource/fira-sans", "clipboard"]


APP_TABLE = """python_only = ["django"]
[tool.calmjs.artifacts."django.js"]
entry = "./js/counter.ts"
into = "app/static/app"
format = "iife"
assets = "files"
source_map = true
externals = { jquery = "django.jQuery" }
[tool.calmjs.artifacts."look.css"]
entry = "./js/look.css"
into = "app/static/app"
assets = "files"
"""
APP = {
    "pyproject.toml": pyproject("setuptools hook", 'dependencies = ["django"]', APP_TABLE),
    "package.json": '{"devDependencies": {"tailwindcss": "^4"}}',
    "src/app/__init__.py": """from django import forms
class Counter(forms.Widget):
    def render(self, name, value, attrs=None, renderer=None):
        return '<button class="underline">0</button>'
    class Media:
        js = ["admin/js/vendor/jquery/jquery.js", "admin/js/jquery.init.js", "app/django.js"]
        css = {"all": ["app/look.css"]}
""",
    ".gitignore": "local_settings.py",
    "src/app/local_settings.py": 'KEY = "[key:SECRET]"',
    "js/counter.ts": """import $ from 'jquery';
import pin from './pin.svg';
import { next } from './vendor/next.js';
$(document).on('click', 'button', function () { $(this).text(next(Number($(this).text()))).attr('data-pin', pin); });""",
    "js/vendor/next.js": "/*! next 1.0 | MIT */\nexport const next = (n) => n + 1;",
    "js/look.css": '@import "tailwindcss/utilities.css";\nbutton { background: url(pin.svg) }',
    "js/pin.svg": '<svg xmlns="http://www.w3.org/2000/svg" width="7" height="1"/>',
}
SITE = """import django, pathlib
from django.conf import settings
from django.core.management import call_command
settings.configure(
    INSTALLED_APPS=["django.contrib.admin", "django.contrib.auth", "django.contrib.contenttypes", "django.contrib.staticfiles", "app"],
    STATIC_URL="/static/", STATIC_ROOT="html/static",
    STORAGES={"staticfiles": {"BACKEND": "django.contrib.staticfiles.storage.ManifestStaticFilesStorage"}},
)
django.setup()
call_command("collectstatic", interactive=False)
from app import Counter
pathlib.Path("html/index.html").write_text(f"<!doctype html>{Counter().media}{Counter().render('n', 0)}")
"""


def test_a_django_app(tmp_path, backends, env, without_node):
    sdist, _ = build(backends, write_tree(tmp_path / "project", APP), "sdist", env)
    built = [
        data for name, data in members_of(sdist).items() if name.startswith("calmjs.prebuilt/")
    ]
    assert [data for data in built if b"SECRET" in data or b"local_settings" in data] == []
    run(install(sdist, tmp_path, without_node), "-c", SITE, cwd=tmp_path)
    seen = """(async (button) => {
        const widthOf = async (src) => { const image = new Image(); image.src = src; await image.decode(); return image.width; };
        const { backgroundImage, textDecorationLine } = getComputedStyle(button);
        return [button.textContent, textDecorationLine, await widthOf(backgroundImage.slice(5, -2)), await widthOf(button.dataset.pin), typeof django.jQuery];
    })(document.querySelector('button'))"""
    assert after_a_click(tmp_path / "html", seen) == ["1", "underline", 7, 7, "function"]

    (metadata,) = tmp_path.glob("venv/lib/*/site-packages/app-1.0.dist-info")
    notices = (metadata / "licenses/calmjs/THIRD-PARTY-LICENSES.txt").read_text()
    assert "js/vendor/next.js\n\n/*! next 1.0 | MIT */" in notices
    bill = (metadata / "sboms/calmjs.cdx.json").read_text()
    assert JsonStrictValidator(SchemaVersion.V1_6).validate_str(bill) is None
    assert "js/vendor/next.js" in [item["name"] for item in json.loads(bill)["components"]]
