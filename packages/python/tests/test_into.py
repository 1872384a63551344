"""Artifacts that go into a folder of their package, under every backend."""

import json
import shutil

import pytest
from support import (
    BACKENDS,
    HOOKS,
    UV,
    build,
    calmjs,
    make_venv,
    members_of,
    metadata_of,
    pyproject,
    run,
    unpack,
    write_tree,
)

SCRIPT = 'artifacts."theme.js" = { entry = "./js/theme.ts", into = "app/static", format = "iife" }'
SHEET = (
    'artifacts."theme.css" = '
    '{ entry = "./src/app/styles/look.css", into = "app/static", assets = "files" }'
)
FILES = {
    "src/app/__init__.py": "",
    "src/app/static/own.txt": "mine",
    "src/app/styles/look.css": "a { background: url(../../../js/pin.svg) }",
    "tsconfig.json": '{"compilerOptions": {"paths": {"@/*": ["./shared/*"]}}}',
    "js/theme.ts": "import { n } from '@/n'; console.log(n);",
    "js/pin.svg": "<svg/>",
    "js/unused.ts": "",
    "shared/n.ts": "export const n: number = 41;",
}


def make_project(folder, style, files=None, table=f"{SCRIPT}\n{SHEET}", project=""):
    text = pyproject(style, project, table)
    return write_tree(folder / "project", {**FILES, "pyproject.toml": text, **(files or {})})


def contents(folder):
    return {file.name: file.read_bytes() for file in folder.iterdir()}


def untracked(project):
    return run("git", "status", "--short", "-uall", "src/app", cwd=project)


@pytest.mark.parametrize("style", [*BACKENDS, *HOOKS])
def test_an_editable_install_and_then_an_sdist(tmp_path, backends, env, without_node, style):
    project = make_project(tmp_path, style)
    run("git", "init", "-q", project)
    before = untracked(project)
    editable, _ = build(backends, project, "editable", env)
    static = project / "src/app/static"
    assert run("node", static / "theme.js") == "41\n"
    assert untracked(project) == before
    assert not any("static" in name for name in members_of(editable))

    # What that install left in the source tree is now out of date.
    write_tree(project, {"shared/n.ts": "export const n = 42;", "js/pin.svg": "<svg></svg>"})
    sdist, _ = build(backends, project, "sdist", env)
    in_sdist = members_of(sdist)
    assert in_sdist.keys() >= FILES.keys() - {"js/unused.ts", "src/app/static/own.txt"}
    assert {name for name in in_sdist if name.startswith("src/app/static")} <= FILES.keys()

    wheel, _ = build(backends, unpack(sdist, tmp_path / "unpacked"), "wheel", without_node)
    records = json.loads(metadata_of(wheel)["calmjs_artifacts.json"])["calmjs_artifacts"]
    (pin,) = records["theme.css"]["files"]
    built = {f"app/static/{name}" for name in ("theme.js", "theme.css", pin)}
    installed = {name for name in members_of(wheel) if ".dist-info/" not in name}
    assert installed - {"app/static/own.txt"} == {"app/__init__.py", *built}
    assert run("node", unpack(wheel, tmp_path / "site") / "app/static/theme.js") == "42\n"


def test_editing(tmp_path, backends, env, wheelhouse):
    project = make_project(tmp_path, "uv_build", {"src/app/static/.gitignore": "*.log"})
    run("git", "init", "-q", project)
    before = untracked(project)
    editable, _ = build(backends, project, "editable", env)
    python = make_venv(tmp_path / "venv", editable, *wheelhouse.glob("calmjs_runtime*"))
    static = project / "src/app/static"
    (old_pin,) = static.glob("pin.*.svg")
    calmjs(python, "artifact", "verify", "app", cwd=tmp_path, env=env)

    write_tree(project, {"js/pin.svg": "<svg></svg>"})
    assert "pin.svg" in calmjs(python, "artifact", "verify", "app", cwd=project, env=env, ok=False)
    calmjs(python, "artifact", "build", "app", cwd=tmp_path, env=env)
    (new_pin,) = static.glob("pin.*.svg")
    assert (new_pin != old_pin, untracked(project)) == (True, before)
    assert (static / ".gitignore").read_text() == "*.log"
    program = "import calmjs_runtime; print(calmjs_runtime.artifact_path('app', 'theme.css'))"
    assert run(python, "-c", program).strip() == str(static / "theme.css")

    # A wheel from this tree has the new files alone, and so has a patched sdist's.
    write_tree(project, {"js/pin.svg": "<svg> </svg>"})
    sdist, _ = build(backends, project, "sdist", env)
    direct = members_of(build(backends, project, "wheel", env)[0])
    unpacked = unpack(sdist, tmp_path / "unpacked")
    shutil.rmtree(unpacked / "calmjs.prebuilt")
    assert members_of(build(backends, unpacked, "wheel", env)[0]) == direct
    assert [content for name, content in direct.items() if "pin." in name] == [b"<svg> </svg>"]

    run(UV, "pip", "uninstall", "--python", python, "app")
    assert new_pin.is_file()


def test_a_renamed_or_moved_artifact_leaves_nothing_behind(tmp_path, backends, env):
    def declare(first, second):
        table = f"""artifacts."{first}" = {{ entry = "./a.js", into = "corp/maps/static" }}
artifacts."b.js" = {{ entry = "./a.js", into = "corp/maps/{second}" }}
[tool.setuptools]
packages = ["corp.maps"]
package-dir."corp.maps" = "lib"
package-data."*" = ["*/*.js"]"""
        write_tree(tmp_path, {"pyproject.toml": pyproject("setuptools hook", "", table)})

    write_tree(tmp_path, {"lib/__init__.py": "", "a.js": "console.log(1)"})
    for names in (("old.js", "old"), ("new.js", "new")):
        declare(*names)
        build(backends, tmp_path, "editable", env)
    assert sorted(file.name for file in tmp_path.glob("lib/*/*.js")) == ["b.js", "new.js"]
    assert contents(tmp_path / "lib/old") == {}
    assert "old" not in (tmp_path / "lib/static/.gitignore").read_text()

    write_tree(tmp_path, {"a.js": "console.log(2)"})
    wheel, _ = build(backends, tmp_path, "wheel", env)
    assert run("node", unpack(wheel, tmp_path / "site") / "corp/maps/new/b.js") == "2\n"


def test_a_file_that_hatchling_forces_in_does_not_move_the_folder(tmp_path, backends, without_node):
    forced = '[tool.hatch.build.targets.wheel.force-include]\n"js/pin.svg" = "app/built/pin.svg"'
    table = f"editable_artifacts = false\n{SCRIPT.replace('static', 'built')}\n{forced}"
    project = make_project(tmp_path, "hatchling", table=table)
    metadata = metadata_of(build(backends, project, "editable", without_node)[0])
    assert json.loads(metadata["calmjs_source_tree.json"])["folders"] == {
        "app/built": "src/app/built"
    }


def test_the_strict_editable_mode_of_setuptools(tmp_path, backends, env):
    project = make_project(tmp_path, "setuptools hook", table=SCRIPT)
    program = (
        "import setuptools.build_meta as b; b.build_editable('dist', {'editable_mode': 'strict'})"
    )
    run(backends, "-c", program, cwd=project, env=env)
    python = make_venv(tmp_path / "venv", *project.glob("dist/*.whl"))
    program = "from importlib.resources import files; print(files('app') / 'static/theme.js')"
    assert run("node", run(python, "-c", program).strip()) == "41\n"


def test_an_installed_wheel(tmp_path, backends, env):
    project = make_project(tmp_path, "flit_core")
    before = {*project.rglob("*")}
    wheel, _ = build(backends, project, "wheel", env)
    assert {*project.rglob("*")} - before == {wheel, wheel.parent}
    python = make_venv(tmp_path / "venv", wheel)
    (static,) = tmp_path.glob("venv/lib/*/site-packages/app/static")
    for folder in (tmp_path, project):
        calmjs(python, "artifact", "verify", "app", cwd=folder, env=env)

    (static / "theme.js").unlink()
    write_tree(static, {"theme.js": "altered"})
    assert "altered" in calmjs(python, "artifact", "verify", "app", cwd=tmp_path, env=env, ok=False)
    output = calmjs(python, "artifact", "build", "app", cwd=tmp_path, env=env, ok=False)
    assert "Run the command in the project of app" in output

    write_tree(project, {"js/pin.svg": "<svg></svg>"})
    calmjs(python, "artifact", "build", "app", cwd=project, env=env)
    assert (run("node", static / "theme.js"), len([*static.iterdir()])) == ("41\n", 4)
    run(UV, "pip", "uninstall", "--python", python, "app")
    assert not static.exists()


@pytest.mark.parametrize("kind", ["editable", "sdist", "wheel"])
def test_a_file_of_the_author_is_not_replaced(tmp_path, backends, env, kind):
    project = make_project(tmp_path, "setuptools hook", {"src/app/static/theme.css": "mine"})
    before = contents(project / "src/app/static")
    _, output = build(backends, project, kind, env, ok=False)
    assert "src/app/static/theme.css, which calmjs did not write" in output
    assert contents(project / "src/app/static") == before
    assert [*project.glob("dist/*.*")] == []


@pytest.mark.parametrize(
    ("style", "kind"),
    [
        ("flit_core", "wheel"),
        ("flit_core", "editable"),
        ("hatchling hook", "sdist"),
        ("setuptools hook", "editable"),
    ],
)
def test_a_folder_outside_the_packages_is_refused(tmp_path, backends, without_node, style, kind):
    def refusal(**declared):
        project = make_project(tmp_path, style, **declared)
        return build(backends, project, kind, without_node, ok=False)[1]

    assert "outside the wheel's packages" in refusal(table=SCRIPT.replace("app/static", "js/out"))
    frontend = 'entry-points."calmjs.frontend".web = "js"'
    assert "js/ at the top of site-packages" in refusal(table="", project=frontend)


def test_a_link_out_of_the_package_is_refused(tmp_path, backends, without_node):
    project = make_project(tmp_path, "hatchling", table=SCRIPT.replace("static", "linked"))
    (project / "src/app/linked").symlink_to(project / "shared")
    assert "a link leads" in build(backends, project, "editable", without_node, ok=False)[1]


def test_managed_lines_are_no_part_of_a_wheel(tmp_path, backends, without_node):
    manifest = {
        "dependencies": {"own": "1", "managed": "2", "changed": "4"},
        "calmjs": {"managed": {"managed": "2", "changed": "3"}},
    }
    files = {"src/app/web/package.json": json.dumps(manifest)}
    frontend = 'entry-points."calmjs.frontend".web = "app.web"'
    project = make_project(tmp_path, "uv_build", files, "", frontend)
    packed = members_of(build(backends, project, "wheel", without_node)[0])["app/web/package.json"]
    assert json.loads(packed) == {"dependencies": {"own": "1", "changed": "4"}}
