"""Finding artifacts, with no Node.js on PATH."""

import base64
import hashlib
import json
import os

import pytest
from built_site import distribution
from django_project import SOURCE
from support import make_venv, oldest_python, run, write_tree


@pytest.fixture(scope="module")
def python(tmp_path_factory):
    return make_venv(tmp_path_factory.mktemp("venv"), "packaging==22.0", python=oldest_python())


@pytest.fixture
def variables(tmp_path):
    requires = ["Mid", "base", "absent", "charts; extra == 'charts'", "other; os_name == 'none'"]
    files = {
        **distribution(
            "my_app",
            requires,
            ["app.js", "css/app.css"],
            {"app.js": {"integrity": "sha384-recorded"}},
        ),
        "my_app-1.0.dist-info/calmjs_artifacts/renamed.js": "",
        "my_app-1.0.dist-info/entry_points.txt": "[calmjs.artifacts]\napp.js = a:b\ncss/app.css = a:c",
        **distribution("mid", ["base", "my.app"]),
        **{
            name: text
            for item in ("base", "charts", "other")
            for name, text in distribution(item, (), [f"{item}.js"]).items()
        },
    }
    return {"PYTHONPATH": f"{write_tree(tmp_path, files)}{os.pathsep}{SOURCE}", "PATH": ""}


@pytest.fixture
def ask(python, variables):
    def ask(expression, ok=True):
        program = f"import json; from calmjs_runtime import *; print(json.dumps({expression}))"
        output = run(python, "-c", program, env=variables, ok=ok)
        return json.loads(output) if ok else output

    return ask


def test_path_and_integrity(ask):
    assert ask("artifact_path('My.App', 'css/app.css').read_text()") == "/* my_app */"
    assert ask("artifact_integrity('my-app', 'app.js')") == "sha384-recorded"
    digest = base64.b64encode(hashlib.sha384(b"/* base */").digest()).decode()
    assert ask("artifact_integrity('base', 'base.js')") == f"sha384-{digest}"


def test_what_is_not_there_is_an_error(ask):
    assert "absent is not installed" in ask("artifact_path('absent', 'a.js')", ok=False)
    assert "it has base.js" in ask("artifact_path('base', '../METADATA')", ok=False)


def test_load_order_follows_extras_and_markers(ask):
    names = "[item.name for item in artifacts_in_load_order({})]"
    assert ask(names.format("'my.app'")) == ["base.js", "app.js", "css/app.css"]
    assert ask(names.format("'my.app[charts]', '*.js'")) == ["base.js", "charts.js", "app.js"]
