"""`calmjs_bridge.backend` and the two hooks, called as a frontend calls them."""

import json

import pytest
from support import (
    BACKENDS,
    HOOKS,
    build,
    call_hook,
    members_of,
    metadata_of,
    pyproject,
    unpack,
    write_tree,
)

STYLES = [*BACKENDS, *HOOKS]
WIDGET = 'artifacts."widget.js".entry = "widget/main"'
FRONTEND = 'entry-points."calmjs.frontend".widget = "app.frontend"'
MODULE = 'entry-points."calmjs.module".app = "app"'

CARRIED = {
    "app/index.js": "import './parts/table.js'; require('text!./parts/row.html'); import(`./locale/${name}`);",
    "app/parts/table.ts": "// it's here\nimport {cell} from \"../shared\"; new URL('pin.svg', import.meta.url);",
    "app/parts/row.html": "",
    "app/parts/pin.svg": "",
    "app/shared/index.tsx": "import '../parts/table';",
    "app/locale/de.json": "{}",
    "app/index.scss": "@use 'theme/colors'; a { background: url(images/a%20b.png?v=1) }",
    "app/theme/_colors.scss": "",
    "app/images/a b.png": "",
    "app/frontend/main.ts": "",
    "app/frontend/package.json": "{}",
    "app/frontend/deep/unused.woff2": "",
}


@pytest.mark.parametrize("style", STYLES)
def test_a_library_is_whole_through_the_sdist_without_node(tmp_path, backends, without_node, style):
    declared = f'{FRONTEND}\n{MODULE}\nentry-points."calmjs.scss".app = "app"'
    files = {
        **{f"src/{name}": text for name, text in CARRIED.items()},
        "src/app/__init__.py": "",
        "src/app/frontend/.npmrc": "_authToken=SECRET",
        ".gitignore": "parts\nfrontend\n",
        "pyproject.toml": pyproject(style, declared, 'package_json.dependencies.a = "1"'),
    }
    sdist, _ = build(backends, write_tree(tmp_path / "project", files), "sdist", without_node)
    wheel, _ = build(backends, unpack(sdist, tmp_path / "unpacked"), "wheel", without_node)
    members = members_of(wheel)
    assert {name: members[name].decode() for name in CARRIED} == CARRIED
    assert json.loads(metadata_of(wheel)["package.json"]) == {"dependencies": {"a": "1"}}
    assert b"SECRET" not in b"".join([*members.values(), *members_of(sdist).values()])


def test_files_that_nothing_names_are_left_to_the_backend(tmp_path, backends, without_node):
    files = {
        "pyproject.toml": pyproject("setuptools hook", MODULE),
        "src/app/__init__.py": "",
        "src/app/index.js": "f('./', '..', './.env', 'notes.txt', '../../private.json', `./${a}`);",
        "src/app/.env": "",
        "src/app/parts/unused.js": "",
        "private.json": "",
    }
    wheel, _ = build(backends, write_tree(tmp_path, files), "wheel", without_node)
    packed = [name for name in members_of(wheel) if ".dist-info" not in name]
    assert sorted(packed) == ["app/__init__.py", "app/index.js"]


DEPENDENCIES = """dependencies = [
    "example.widgets>=1", "Big_Framework", "calmjs.webpack>=1", "other[extra]; python_version >= '3'",
    "never; python_version < '3'",
]
optional-dependencies.docs = ["sphinx"]"""


@pytest.mark.parametrize("style", STYLES)
def test_the_frontend_is_asked_for_the_dependencies(tmp_path, backends, env, style):
    table = f'{WIDGET}\npython_only = ["big-framework"]\neditable_artifacts = false'
    files = {"src/app/__init__.py": "", "pyproject.toml": pyproject(style, DEPENDENCIES, table)}
    write_tree(tmp_path, files)

    def asked(kind):
        answer, _ = call_hook(backends, tmp_path, f"get_requires_for_build_{kind}", env=env)
        return [item.replace("-", ".") for item in answer if not item.startswith("editables")]

    assert asked("wheel") == asked("sdist") == ["example.widgets>=1", "other[extra]"]
    assert asked("editable") == []


@pytest.mark.parametrize("style", BACKENDS)
def test_prepared_metadata_agrees_with_an_editable_wheel(tmp_path, backends, without_node, style):
    files = {"src/app/__init__.py": "", "pyproject.toml": pyproject(style, "", WIDGET)}
    project = write_tree(tmp_path / "project", files)
    skipping = {**without_node, "CALMJS_EDITABLE_ARTIFACTS": "0"}
    name, _ = call_hook(
        backends, project, "prepare_metadata_for_build_editable", tmp_path, env=skipping
    )
    wheel, _ = call_hook(
        backends, project, "build_editable", tmp_path, "", tmp_path / name, env=skipping
    )
    packed = metadata_of(tmp_path / wheel)
    for file in ("METADATA", "entry_points.txt", "calmjs_artifact_options.json"):
        assert packed[file].strip() == (tmp_path / name / file).read_bytes().strip()
    assert b"widget.js = calmjs.site.artifact:bundle" in packed["entry_points.txt"]
    assert json.loads(packed["calmjs_artifact_options.json"]) == {
        "widget.js": {"entry": "widget/main", "format": "esm", "minify": True, "source_map": False}
    }
    assert "calmjs_artifacts.json" not in packed


def test_poetrys_own_tables_are_read(tmp_path, backends, env):
    text = """
[build-system]
requires = ["calmjs-bridge", "poetry-core"]
build-backend = "calmjs_bridge.backend"
[tool.poetry]
name = "app"
version = "1.0"
packages = [{ include = "app", from = "lib" }]
exclude = ["lib/app/frontend"]
dependencies.library = "^1.2"
plugins."calmjs.frontend".widget = "app.frontend"
"""
    files = {"pyproject.toml": text, "lib/app/__init__.py": "", "lib/app/frontend/main.js": "1"}
    project = write_tree(tmp_path, files)
    assert members_of(build(backends, project, "wheel", env)[0])["app/frontend/main.js"] == b"1"
    write_tree(project, {"pyproject.toml": f"{text}[tool.calmjs]\n{WIDGET}"})
    asked, _ = call_hook(backends, project, "get_requires_for_build_wheel", env=env)
    assert asked == ["library<2.0,>=1.2"]


def test_any_other_backend_keeps_its_settings_and_its_missing_hooks(tmp_path, backends, env):
    own = """import flit_core.buildapi
class api:
    def build_wheel(directory, settings=None, metadata=None):
        print("given", settings)
        return flit_core.buildapi.build_wheel(directory)
"""
    text = pyproject("flit_core", "", "package_json = {}").replace("flit_core.buildapi", "own:api")
    project = write_tree(tmp_path, {"pyproject.toml": text, "own.py": own, "app.py": ""})
    wheel, output = call_hook(backends, project, "build_wheel", tmp_path, "a=1", env=env)
    assert "given a=1" in output
    assert "package.json" in metadata_of(tmp_path / wheel)
    for hook in ("build_editable", "prepare_metadata_for_build_wheel"):
        assert "has no attribute" in call_hook(backends, project, hook, env=env, ok=False)[1]


def test_hatchlings_own_hook_options_are_accepted(tmp_path, backends, env):
    text = pyproject("hatchling hook", DEPENDENCIES, "package_json = {}").replace(
        "hooks.calmjs]", 'hooks.calmjs]\nrequire-runtime-features = ["docs"]'
    )
    project = write_tree(tmp_path, {"pyproject.toml": text, "src/app/__init__.py": ""})
    assert call_hook(backends, project, "get_requires_for_build_wheel", env=env)[0] == ["sphinx"]
    assert "package.json" in metadata_of(build(backends, project, "wheel", env)[0])


CLASH = 'entry-points."calmjs.artifacts"."widget.js" = "calmjs.rjs.artifact:complete_rjs"'


@pytest.mark.parametrize(
    ("project", "table", "message"),
    [
        ("", 'artifacts.widget.js.entry = "a"', "a name with a dot needs quotes"),
        ("", 'artifacts."../w.js".entry = "a"', "plain file name"),
        ("", 'artifacts."w.txt".entry = "a"', "ends in .js, .mjs or .css"),
        ("", 'artifacts."w.js" = "a"', "must be a table"),
        ("", 'artifacts = ["w.js"]', "must be a table"),
        ("", 'artifacts."w.js".minify = true', "needs an entry"),
        ("", 'artifacts."w.js".entry = "./../main.ts"', "a path inside the project"),
        ("", 'artifacts."w.js" = { entry = "a", format = "cjs" }', '"iife" or "umd", not'),
        ("", 'artifacts."w.js" = { entry = "a", external.b = "B" }', "is it externals?"),
        ("", 'artifacts."w.js" = { entry = "a", externals.b = "b-c" }', "name of a global"),
        ("", 'artifacts."w.js" = { entry = "a", global = "A" }', "an ES module sets no global"),
        ("", 'artifacts."w.css" = { entry = "a", format = "iife" }', "format is for scripts"),
        ("", 'artifacts."w.js" = { entry = "a", into = "app/../.." }', "into must be a folder"),
        ("", 'artifacts."w.js" = { entry = "a", into = "src/app" }', "the wheel has app"),
        (FRONTEND, 'artifacts."w.js" = { entry = "a", into = "app/frontend/a" }', "the last one"),
        ("", 'artifacts."w.js" = { entry = "a", minify = "no" }', "minify must be true or false"),
        ("", 'artifacts."w.js" = { entry = "a", sourcemap = true }', "is it source_map?"),
        ("", 'artifacts."w.css".builder = "sass"', "builder must be a name such as"),
        ("", 'artifacts."w.css" = { builder = "a:b", urls = [] }', "urls must be a string"),
        (CLASH, WIDGET, "keep one of them"),
        (FRONTEND, "", "declares the front-end folder app.frontend, but there is no file"),
    ],
)
def test_a_bad_table_is_a_clear_error(tmp_path, backends, env, project, table, message):
    files = {"pyproject.toml": pyproject("flit_core", project, table), "src/app/__init__.py": ""}
    assert message in build(backends, write_tree(tmp_path, files), "wheel", env, ok=False)[1]
    assert list(tmp_path.glob("dist/*")) == []


@pytest.mark.parametrize(
    ("named", "message"),
    [
        ('"flit_core"', 'write backend = "flit_core.buildapi"'),
        ('"absent.api"', "add its package to build-system.requires"),
        ('"calmjs_bridge.backend"', "which backend builds the Python part"),
        ("1", "which backend builds the Python part"),
    ],
)
def test_a_wrong_backend_is_a_clear_error(tmp_path, backends, env, named, message):
    text = pyproject("flit_core").replace('"flit_core.buildapi"', named)
    write_tree(tmp_path, {"pyproject.toml": text})
    assert message in build(backends, tmp_path, "wheel", env, ok=False)[1]
