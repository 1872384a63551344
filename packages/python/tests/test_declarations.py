import json
import zipfile

import pytest
from support import make_venv, metadata_of, run, write_tree


def setup_py(arguments=""):
    return f"from setuptools import setup\nsetup(name='app', version='1.0', py_modules=[], {arguments})"


@pytest.mark.parametrize("interpreter", ["oldest", "newest"])
def test_keywords_become_metadata_files_and_leave_with_them(tmp_path, request, interpreter):
    python = request.getfixturevalue(interpreter)
    keywords = """package_json='{"dependencies": {"a": null}}', bower_json={"name": "é"},
        extras_calmjs={"node_modules": {"a": "a/a.js"}}, extras_calmjs_scss={},
        calmjs_module_registry=["one", "two"], calmjs_scss_module_registry="three four" """
    (tmp_path / "setup.py").write_text(setup_py(keywords), "utf-8")
    run(python, "setup.py", "egg_info", cwd=tmp_path)
    info = tmp_path / "app.egg-info"
    assert {path.name: json.loads(path.read_text()) for path in info.glob("*.json")} == {
        "package.json": {"dependencies": {"a": None}},
        "bower.json": {"name": "é"},
        "extras_calmjs.json": {"node_modules": {"a": "a/a.js"}},
        "extras_calmjs_scss.json": {},
    }
    assert (info / "calmjs_module_registry.txt").read_text() == "one\ntwo\n"
    assert (info / "calmjs_scss_module_registry.txt").read_text() == "three\nfour\n"

    (tmp_path / "setup.py").write_text(setup_py())
    run(python, "setup.py", "egg_info", cwd=tmp_path)
    assert [*info.glob("*.json"), *info.glob("calmjs*")] == []


def test_conditions_keep_their_order(tmp_path, newest):
    keywords = "package_json={'exports': {'node': './n.js', 'default': './d.js'}}"
    (tmp_path / "setup.py").write_text(setup_py(keywords))
    run(newest, "setup.py", "egg_info", cwd=tmp_path)
    written = json.loads((tmp_path / "app.egg-info/package.json").read_text())
    assert list(written["exports"]) == ["node", "default"]


def test_false_removes_a_dependency_and_nothing_else(tmp_path, newest):
    table = "[tool.calmjs.package_json]\nprivate = false\ndependencies = { a = false, b = '1' }"
    write_tree(tmp_path, {"setup.py": setup_py(), "pyproject.toml": table})
    run(newest, "setup.py", "bdist_wheel", cwd=tmp_path)
    (wheel,) = tmp_path.glob("dist/*.whl")
    assert json.loads(metadata_of(wheel)["package.json"]) == {
        "private": False,
        "dependencies": {"a": None, "b": "1"},
    }


@pytest.mark.parametrize(
    ("keywords", "table", "message"),
    [
        ("package_json='{'", "", "package_json is not valid JSON"),
        ("package_json={'a': {1}}", "", "package_json is not valid JSON"),
        ("package_json=[]", "", "must be a dict"),
        ("extras_calmjs={'node_modules': ['a']}", "", "must map names to strings"),
        ("calmjs_module_registry=['a b']", "", "list of names"),
        ("build_calmjs_artifacts='yes'", "", "true or false"),
        ("", "package_json.dependencies.chart.js = '1'", "needs quotes"),
        ("", "pakage_json = {}", "has no key pakage_json"),
        ("package_json={}", "package_json = {}", "keep one of them"),
    ],
)
def test_a_bad_declaration_is_a_clear_error(tmp_path, newest, keywords, table, message):
    write_tree(
        tmp_path, {"setup.py": setup_py(keywords), "pyproject.toml": f"[tool.calmjs]\n{table}"}
    )
    output = run(newest, "setup.py", "egg_info", cwd=tmp_path, ok=False)
    assert message in output
    assert "Traceback" not in output


def test_a_project_that_uses_none_of_this_builds_the_same(tmp_path, newest):
    def build(name, python):
        files = {
            "setup.py": setup_py().replace("[]", "['custom']"),
            "setup.cfg": "[options]\ncmdclass =\n  build_py = custom.Build",
            "custom.py": "from setuptools.command.build_py import build_py\nclass Build(build_py):\n  def finalize_options(self):\n    print('custom ran'); super().finalize_options()",
        }
        project = write_tree(tmp_path / name, files)
        assert "custom ran" in run(
            python, "setup.py", "sdist", "bdist_wheel", cwd=project, env={"PATH": ""}
        )
        with zipfile.ZipFile(next(project.glob("dist/*.whl"))) as wheel:
            return {name: wheel.read(name) for name in wheel.namelist()}

    assert build("with", newest) == build("without", make_venv(tmp_path / "plain", "setuptools"))


@pytest.mark.parametrize("command", ["npm", "yarn"])
def test_the_package_manager_commands(tmp_path, env, newest, command):
    keywords = "install_requires=['example.widgets'], package_json={'dependencies': {'a': '1'}}"
    write_tree(tmp_path, {"setup.py": setup_py(keywords), "package.json": '{"private": true}'})
    assert "-m to merge" in run(
        newest, "setup.py", command, "--init", cwd=tmp_path, env=env, ok=False
    )
    run(newest, "setup.py", command, "--init", "-m", cwd=tmp_path, env=env)
    manifest = json.loads((tmp_path / "package.json").read_text())
    assert (manifest["private"], manifest["dependencies"]) == (True, {"a": "1", "dayjs": "~1.10.7"})
