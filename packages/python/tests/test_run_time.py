"""Finding artifacts, with no Node.js on PATH."""

import base64
import hashlib
import json

import pytest
from support import make_venv, run, write_tree


def distribution(name, requires=(), artifacts=(), record=None):
    folder = f"{name}-1.0.dist-info"
    headers = "".join(f"Requires-Dist: {line}\n" for line in requires)
    return {
        f"{folder}/METADATA": f"Name: {name}\nVersion: 1.0\n{headers}",
        **{f"{folder}/calmjs_artifacts/{file}": f"/* {name} */" for file in artifacts},
        **(
            {f"{folder}/calmjs_artifacts.json": json.dumps({"calmjs_artifacts": record})}
            if record
            else {}
        ),
    }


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
    return {"PYTHONPATH": str(write_tree(tmp_path / "site", files)), "PATH": ""}


@pytest.fixture
def ask(oldest, variables):
    def ask(expression, ok=True):
        program = f"import json; from calmjs_runtime import *; print(json.dumps({expression}))"
        output = run(oldest, "-c", program, env=variables, ok=ok)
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


@pytest.mark.parametrize("django", ["django", "django<5"])
def test_django_collects_and_finds_them(tmp_path, wheelhouse, variables, django):
    python = make_venv(tmp_path / "venv", django, *wheelhouse.glob("calmjs*.whl"))
    settings = """
INSTALLED_APPS = ["django.contrib.staticfiles"]
STATICFILES_FINDERS = ["calmjs_runtime.django.ArtifactFinder"]
STATIC_URL, STATIC_ROOT = "/static/", "collected"
CALMJS_PACKAGES = ["my.app"]
"""
    write_tree(tmp_path, {"settings.py": settings})

    def manage(*arguments):
        return run(
            python,
            "-m",
            "django",
            *arguments,
            "--settings",
            "settings",
            cwd=tmp_path,
            env=variables,
        )

    manage("collectstatic", "--noinput")
    folder = tmp_path / "collected/calmjs"
    collected = {path.relative_to(folder).as_posix() for path in folder.rglob("*.*")}
    assert collected == {"base/base.js", "my-app/app.js", "my-app/css/app.css"}
    for flags in ([], ["--first"]):
        assert "calmjs_artifacts/css/app.css" in manage(
            "findstatic", "calmjs/my-app/css/app.css", *flags
        )
