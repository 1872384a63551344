"""The artifacts reach the wheel under every frontend and backend."""

import json
import sys

import pytest
from support import UV, evaluate, make_venv, members_of, metadata_of, run, write_tree

SOURCES = {
    "src/app/__init__.py": "",
    "src/app/index.js": "exports.text = require('example/widgets/dates').countdown('2030-01-02', '2030-01-01') + require('tiny');",
    "../tiny/package.json": '{"name": "tiny", "version": "1.0.0"}',
    "../tiny/index.js": "module.exports = '!';",
    "package.json": '{"own": true}',
}

SETUP_PY = """
from setuptools import setup
setup(
    name="app", version="1.0", packages=["app"], package_dir={"": "src"}, package_data={"app": ["*.js"]},
    install_requires=["example.widgets>=1"],
    package_json={"dependencies": {"tiny": "file:../tiny"}},
    build_calmjs_artifacts=True,
    entry_points={"calmjs.module": ["app = app"], "calmjs.artifacts": ["app.js = calmjs.webpack.artifact:complete_webpack"]},
)
"""

DECLARATIVE = """
[project]
name = "app"
version = "1.0"
dependencies = ["example.widgets>=1"]
entry-points."calmjs.module".app = "app"
entry-points."calmjs.artifacts"."app.js" = "calmjs.webpack.artifact:complete_webpack"
[tool.calmjs]
build-calmjs-artifacts = true
package_json.dependencies.tiny = "file:../tiny"
[tool.setuptools.package-data]
app = ["*.js"]
[tool.hatch.build.hooks.calmjs]
"""


def build_system(backend):
    module = {"setuptools": "setuptools.build_meta", "hatchling": "hatchling.build"}[backend]
    return f'[build-system]\nrequires = {json.dumps([backend, "calmjs-bridge"])}\nbuild-backend = "{module}"\n'


STYLES = {
    "setup.py": {
        "setup.py": SETUP_PY,
        "pyproject.toml": build_system("setuptools"),
    },
    "setuptools": {"pyproject.toml": build_system("setuptools") + DECLARATIVE},
    "hatchling": {"pyproject.toml": build_system("hatchling") + DECLARATIVE},
}


def make_project(tmp_path, style, through_sdist=False):
    # An sdist is unpacked elsewhere, from where a relative path would lead nowhere.
    tiny = f"file:{tmp_path / 'tiny'}" if through_sdist else "file:../tiny"
    files = {name: text.replace("file:../tiny", tiny) for name, text in STYLES[style].items()}
    return write_tree(tmp_path / "project", {**files, **SOURCES})


def check_metadata(files):
    assert evaluate(files["calmjs_artifacts/app.js"], "modules['app/index'].text") == "tomorrow!"
    record = json.loads(files["calmjs_artifacts.json"])
    assert record["versions"] == ["app 1.0", "example.widgets 1.2.0"]
    assert record["calmjs_artifacts"]["app.js"]["npm"] == {"dayjs": "1.10.8", "tiny": "1.0.0"}
    assert "tiny" in json.loads(files["package.json"])["dependencies"]


def check_wheel(project):
    (wheel,) = (project / "dist").glob("*.whl")
    check_metadata(metadata_of(wheel))
    assert (project / "package.json").read_text() == '{"own": true}'
    assert not (project / "node_modules").exists()


FRONTENDS = {
    "pip wheel": [sys.executable, "-m", "pip", "wheel", "--no-deps", "-w", "dist", "."],
    "build": [sys.executable, "-m", "build", "--installer", "uv"],
    "uv build": [UV, "build"],
}


@pytest.mark.parametrize(
    ("style", "frontend"),
    [
        ("setup.py", "pip wheel"),
        ("setup.py", "build"),
        ("setuptools", "uv build"),
        ("hatchling", "build"),
        ("hatchling", "pip wheel"),
    ],
)
def test_isolated_builds(tmp_path, env, style, frontend):
    project = make_project(tmp_path, style, through_sdist=frontend != "pip wheel")
    run(*FRONTENDS[frontend], cwd=project, env=env)
    check_wheel(project)


@pytest.mark.parametrize("interpreter", ["oldest", "newest"])
def test_setup_py(tmp_path, env, request, interpreter):
    project = make_project(tmp_path, "setup.py")
    run(request.getfixturevalue(interpreter), "setup.py", "bdist_wheel", cwd=project, env=env)
    check_wheel(project)


def test_pyproject_under_the_oldest_setuptools(tmp_path, env, oldest):
    project = make_project(tmp_path, "setuptools")
    run(
        oldest,
        "-m",
        "pip",
        "wheel",
        "--no-build-isolation",
        "--no-deps",
        "-w",
        "dist",
        ".",
        cwd=project,
        env=env,
    )
    check_wheel(project)


@pytest.mark.parametrize(
    ("style", "flags"), [("setuptools", []), ("setuptools", ["-e"]), ("hatchling", ["-e"])]
)
def test_pip_install_and_uninstall(tmp_path, env, style, flags):
    project = make_project(tmp_path, style)
    pip = [sys.executable, "-m", "pip", "--python", make_venv(tmp_path / "venv")]
    run(*pip, "install", "--no-deps", *flags, project, env=env)
    (info,) = tmp_path.glob("venv/lib/*/site-packages/app-1.0.dist-info")
    check_metadata(
        {path.relative_to(info).as_posix(): path.read_bytes() for path in info.rglob("*.js*")}
    )
    run(*pip, "uninstall", "-y", "app")
    assert not info.exists()


def test_a_missing_dependency_gives_the_line_to_add(tmp_path, env):
    project = make_project(tmp_path, "setup.py")
    # With setup_requires, setuptools answers the frontend before any hook can.
    setup = SETUP_PY.replace("setup(", "setup(setup_requires=['packaging'],")
    write_tree(project, {"setup.py": setup})
    output = run(UV, "build", "--wheel", cwd=project, env=env, ok=False)
    assert 'requires = ["setuptools", "calmjs-bridge", "example.widgets>=1"]' in output
    assert list(project.glob("dist/**/*.whl")) == []


def test_a_dependency_without_javascript_can_be_excused(tmp_path, env, newest):
    project = make_project(tmp_path, "setup.py")
    (project / "setup.py").write_text(
        SETUP_PY.replace('widgets>=1"', 'widgets>=1", "Big_Framework"')
    )
    assert "Big_Framework" in run(newest, "setup.py", "bdist_wheel", cwd=project, env=env, ok=False)
    (project / "pyproject.toml").write_text('[tool.calmjs]\npython_only = ["big-framework"]')
    run(newest, "setup.py", "bdist_wheel", cwd=project, env=env)
    check_wheel(project)


def test_exported_files_need_not_be_package_data(tmp_path, env):
    project = make_project(tmp_path, "setup.py", through_sdist=True)
    setup = project / "setup.py"
    setup.write_text(setup.read_text().replace('["*.js"]', "[]"))
    run(*FRONTENDS["build"], cwd=project, env=env)
    assert "app/index.js" in members_of(next(project.glob("dist/*.whl")))
    check_wheel(project)


def test_offline_builds_use_the_projects_node_modules(tmp_path, env, newest):
    project = make_project(tmp_path, "setup.py")
    offline = {**env, "CALMJS_NPM_INSTALL": "0"}
    assert "dayjs" in run(newest, "setup.py", "bdist_wheel", cwd=project, env=offline, ok=False)
    assert list(project.glob("dist/*")) == []
    write_tree(
        project,
        {"node_modules/dayjs/dayjs.min.js": "module.exports = 'local';", "src/app/index.js": ""},
    )
    run(newest, "setup.py", "build", cwd=project, env=offline)
    built = (project / "src/app.egg-info/calmjs_artifacts/app.js").read_bytes()
    assert evaluate(built, "modules.dayjs") == "local"

    (project / "src/app/index.js").write_text("\n=")
    output = run(newest, "setup.py", "build_calmjs_artifacts", cwd=project, env=offline, ok=False)
    assert f"{project}/src/app/index.js:2" in output
    assert "Traceback" not in output


def test_a_source_that_lingers_in_the_build_folder_is_warned_of(tmp_path, env, newest):
    project = make_project(tmp_path, "setup.py")
    write_tree(
        project, {"build/lib/app/old.js": "", "setup.py": SETUP_PY.replace("=True", "=False")}
    )
    assert "not in its source tree: app/old.js" in run(
        newest, "setup.py", "bdist_wheel", cwd=project, env=env
    )
