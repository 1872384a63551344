"""Artifacts once their package is installed, above all for editing."""

import json
import re

from support import UV, calmjs, evaluate, make_venv, oldest_python, pyproject, run, write_tree

DECLARED = """entry-points."calmjs.module".app = "app"
entry-points."calmjs.artifacts"."app.js" = "calmjs.webpack.artifact:complete_webpack"
"""
BUILDS = "build_calmjs_artifacts = true"


def found_by_python(python, cwd, env):
    program = "from calmjs_runtime import artifact_path; print(artifact_path('app', 'app.js'))"
    return run(python, "-c", program, cwd=cwd, env=env).strip()


def value_in(path):
    with open(path, "rb") as file:
        return evaluate(file.read(), "modules['app/index'].v")


def test_an_editable_install_has_one_copy_that_counts(tmp_path, env, wheelhouse):
    files = {
        "pyproject.toml": pyproject("setuptools hook", DECLARED, BUILDS),
        "setup.py": "from setuptools import setup; setup(packages=['app'])",
        "app/__init__.py": "",
        "app/index.js": "exports.v = 1;",
    }
    project = write_tree(tmp_path / "project", files)
    python = make_venv(tmp_path / "venv", "setuptools", *wheelhouse.glob("calmjs*.whl"))
    run(UV, "pip", "install", "-p", python, "--no-build-isolation", "-e", project, env=env)

    def values():
        listed = [
            calmjs(python, "artifact", "list", "app", cwd=project, env={**env, **more}).strip()
            for more in ({}, {"PYTHONPATH": str(project)})
        ]
        (path,) = {*listed, *(found_by_python(python, cwd, env) for cwd in (project, tmp_path))}
        return value_in(path)

    write_tree(project, {"app/index.js": "exports.v = 2;"})
    run(python, "setup.py", "build", cwd=project, env=env)
    assert values() == 2
    calmjs(python, "artifact", "verify", "app", cwd=project, env=env)

    write_tree(project, {"app/index.js": "exports.v = 3;"})
    calmjs(python, "artifact", "build", "app", cwd=project, env=env)
    assert values() == 3


def test_check_sees_what_uvs_cache_would_restore(tmp_path, env):
    text = pyproject("uv_build", f'{DECLARED}dependencies = ["calmjs-runtime"]', BUILDS)
    files = {
        "pyproject.toml": text,
        "src/app/__init__.py": "",
        "src/app/index.js": "exports.v = 1;",
    }
    project = write_tree(tmp_path, files)
    python = project / ".venv/bin/python"

    def findings(ok):
        report = calmjs(python, "check", "--json", "-q", cwd=project, env=env, ok=ok)
        return {item["check"]: item for item in json.loads(report)["findings"]}

    run(UV, "sync", cwd=project, env=env)
    write_tree(project, {"src/app/index.js": "exports.v = 2;"})
    run("rm", "-r", project / ".venv")
    run(UV, "sync", cwd=project, env=env)
    assert value_in(found_by_python(python, project, env)) == 1
    found = findings(ok=False)
    assert "app/index.js changed" in found["artifacts"]["message"]

    keys = re.search(r"cache-keys = .*", found["uv-cache"]["fix"])[0]
    write_tree(project, {"pyproject.toml": f"{text}[tool.uv]\n{keys}"})
    run(UV, "sync", cwd=project, env=env)
    write_tree(project, {"src/app/index.js": "exports.v = 3;"})
    run(UV, "sync", cwd=project, env=env)
    assert value_in(found_by_python(python, project, env)) == 3
    assert findings(ok=True) == {}


def test_a_wheel_built_with_python_only_is_fresh_once_installed(tmp_path, env):
    table = f'{BUILDS}\npython_only = ["iniconfig"]'
    files = {
        "pyproject.toml": pyproject("flit_core", f'{DECLARED}dependencies = ["iniconfig"]', table),
        "src/app/__init__.py": "",
        "src/app/index.js": "require('./parts/table');",
        "src/app/parts/table.ts": "",
    }
    python = make_venv(tmp_path / "venv")
    run(UV, "pip", "install", "-p", python, write_tree(tmp_path / "project", files), env=env)
    (record,) = tmp_path.glob("venv/lib/*/site-packages/app-*/calmjs_artifacts.json")
    assert json.loads(record.read_text())["versions"] == ["app 1.0"]
    assert "iniconfig" in calmjs(python, "graph", "app", cwd=tmp_path, env=env)
    calmjs(python, "artifact", "verify", "app", cwd=tmp_path, env=env)


def test_the_setuptools_of_a_stock_python_39_still_builds(tmp_path, env, wheelhouse):
    # The last is the oldest that runs at all, on a machine with no older Python.
    versions = ("58.1.0; python_version<'3.12'", "66.1.0; python_version>='3.12'")
    tools = (*(f"setuptools=={version}" for version in versions), "wheel<0.46")
    bridge = wheelhouse.glob("calmjs*.whl")
    python = make_venv(tmp_path / "venv", *tools, *bridge, python=oldest_python())

    def setup_py(keywords, *commands, ok=True):
        text = f"from setuptools import setup\nsetup(name='other', version='1', {keywords})"
        project = write_tree(tmp_path / "project", {"setup.py": text})
        return run(python, "setup.py", *commands, cwd=project, env=env, ok=ok)

    setup_py("", "sdist", "bdist_wheel")
    assert len(list(tmp_path.glob("project/dist/other-1*"))) == 2
    setup_py("package_json={'private': True}", "sdist", "bdist_wheel")
    assert (tmp_path / "project/other.egg-info/package.json").is_file()
    output = setup_py("package_json=[]", "egg_info", ok=False)
    assert "must be a dict" in output
    assert "Traceback" not in output
