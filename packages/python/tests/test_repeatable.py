"""What a wheel is built from, and what it says about that."""

import json
import os
import re

import pytest
from cyclonedx.schema import SchemaVersion
from cyclonedx.validation.json import JsonStrictValidator
from private_registry import TOKEN, private_registry
from support import (
    ROOT,
    build,
    call_hook,
    evaluate,
    members_of,
    metadata_of,
    pyproject,
    run,
    unpack,
    write_tree,
)

WEBPACK = """entry-points."calmjs.module".app = "app"
entry-points."calmjs.artifacts"."app.js" = "calmjs.webpack.artifact:complete_webpack"
"""
SASS = """entry-points."calmjs.scss".app = "app"
entry-points."calmjs.artifacts"."app.css" = "calmjs.sassy.artifact:complete_compressed_css"
"""
BUNDLE = 'entry-points."calmjs.frontend".web = "app"\n'
BUNDLE_TABLE = 'artifacts."app.js" = { entry = "web/index", format = "umd" }'


def make_project(folder, files, npm=None, style="hatchling", builder=WEBPACK):
    table = "".join(
        f"package_json.dependencies.{json.dumps(name)} = {json.dumps(wanted)}\n"
        for name, wanted in (npm or {}).items()
    )
    table += BUNDLE_TABLE if builder == BUNDLE else "build_calmjs_artifacts = true"
    common = {"pyproject.toml": pyproject(style, builder, table), "src/app/__init__.py": ""}
    return write_tree(folder / "project", {**common, **files})


def result_of(wheel):
    """What the artifact's code leaves in `globalThis.result`."""
    return evaluate(metadata_of(wheel)["calmjs_artifacts/app.js"], "globalThis.result")


def without_artifacts(sdist, folder):
    """The unpacked sdist, as a distribution's packager builds it: from the sources alone."""
    unpack(sdist, folder)
    run("rm", "-r", folder / "calmjs.prebuilt")
    return folder


def lock_of(**versions):
    packages = {f"node_modules/{name}": {"version": value} for name, value in versions.items()}
    return json.dumps({"lockfileVersion": 3, "packages": {"": {}, **packages}})


EACH_BUILDER = pytest.mark.parametrize("builder", [WEBPACK, BUNDLE], ids=["webpack", "bundle"])
DAYJS = {"src/app/index.js": "globalThis.result = require('dayjs/package.json').version;"}


@EACH_BUILDER
def test_the_lock_file_is_followed_also_through_the_sdist(tmp_path, backends, env, builder):
    locks = {
        "calmjs-lock.json": lock_of(dayjs="1.11.5"),
        "package-lock.json": lock_of(dayjs="1.11.4"),
    }
    project = make_project(tmp_path, {**DAYJS, **locks}, {"dayjs": "^1.11"}, "uv_build", builder)
    sdist, _ = build(backends, project, "sdist", env)
    assert result_of(build(backends, unpack(sdist, tmp_path / "a"), "wheel", env)[0]) == "1.11.5"
    assert {name: (project / name).read_text() for name in locks} == locks

    unpacked = without_artifacts(sdist, tmp_path / "b")
    (unpacked / "calmjs-lock.json").unlink()
    assert result_of(build(backends, unpacked, "wheel", env)[0]) == "1.11.4"


@pytest.mark.parametrize(
    ("builder", "manager", "folder"),
    [(WEBPACK, "yarn", "."), (BUNDLE, "pnpm", "frontend")],
    ids=["webpack", "bundle"],
)
def test_the_projects_own_package_manager_installs(
    tmp_path, backends, env, without_node, builder, manager, folder
):
    tools = os.pathsep.join([str(ROOT / "node_modules/.bin"), os.environ["PATH"]])
    env = {**env, "PATH": tools, "MARK": str(tmp_path / "ran")}
    scripts = {"postinstall": 'touch "$MARK"'}
    manifest = {
        "dependencies": {"dayjs": "^1.11", "denied": "file:./vendor"},
        "allowScripts": {"denied": False},
    }
    files = {
        **DAYJS,
        f"{folder}/package.json": json.dumps(manifest).replace("^1.11", "1.11.5"),
        f"{folder}/vendor/package.json": json.dumps(
            {"name": "denied", "version": "1.0.0", "scripts": scripts}
        ),
    }
    project = make_project(tmp_path, files, {"dayjs": "^1"}, "flit_core", builder)
    registry = run("npm", "config", "get", "registry").strip()
    run(
        manager,
        "install",
        "--ignore-scripts",
        "--registry",
        registry,
        cwd=project / folder,
        env=env,
    )
    # The range would now allow a newer version than the lock file has.
    (lock,) = (project / folder).glob("*lock*")
    pinned = re.sub(r"(dayjs@|specifier: )1\.11\.5(:\n  v|\n)", r"\1^1.11\2", lock.read_text())
    write_tree(project / folder, {lock.name: pinned, "package.json": json.dumps(manifest)})

    sdist, _ = build(backends, project, "sdist", without_node)
    unpacked = unpack(sdist, tmp_path / "a")
    assert result_of(build(backends, unpacked, "wheel", env)[0]) == "1.11.5"
    assert (unpacked / folder / lock.name).read_text() == pinned
    assert not (tmp_path / "ran").exists()

    if folder == "frontend":
        (project / folder).rename(project / "assets")
        with (project / "pyproject.toml").open("a") as file:
            file.write('frontend-dir = "assets"')
        assert result_of(build(backends, project, "wheel", env)[0]) == "1.11.5"


@EACH_BUILDER
def test_a_node_modules_or_a_range_that_departs_from_the_lock(tmp_path, backends, env, builder):
    files = {
        **DAYJS,
        "package-lock.json": lock_of(dayjs="1.11.5"),
        "node_modules/dayjs/package.json": '{"version": "1.11.9"}',
    }
    project = make_project(tmp_path, files, {"dayjs": "^1.11"}, builder=builder)
    wheel, output = build(backends, project, "wheel", env)
    assert (result_of(wheel), "departs" in output) == ("1.11.5", False)
    assert {name: (project / name).read_text() for name in files} == files
    assert not (project / "package.json").exists()

    wheel, output = build(
        backends, make_project(tmp_path, files, {"dayjs": "1.10.8"}, builder=builder), "wheel", env
    )
    assert result_of(wheel) == "1.10.8"
    assert "departs from package-lock.json and uses dayjs 1.10.8" in output


@pytest.mark.parametrize(
    ("style", "builder"),
    [("hatchling hook", WEBPACK), ("setuptools hook", BUNDLE)],
    ids=["webpack", "bundle"],
)
def test_the_sdist_has_the_registry_settings_and_no_credential(
    tmp_path, backends, env, style, builder
):
    with private_registry() as host:
        credential = f"//{host}/:_authToken={TOKEN}\n"
        files = {
            "src/app/index.js": "globalThis.result = require('@corp/ui');",
            "package.json": json.dumps({"repository": f"git+http://me:{TOKEN}@{host}/app.git"}),
            "tools/package-lock.json": json.dumps({"resolved": f"http://{TOKEN}@{host}/a.tgz"}),
            ".npmrc": f"; was {TOKEN}\n@corp:registry=http://{host}/\n{credential}"
            f'@other:registry = "http://me:{TOKEN}@{host}/?key={TOKEN}" # {TOKEN}\n',
        }
        project = make_project(tmp_path, files, {"@corp/ui": "1"}, style, builder)
        sdist, _ = build(backends, project, "sdist", env)
        members = members_of(sdist)
        assert members[".npmrc"].decode().split() == [
            f"@corp:registry=http://{host}/",
            f"@other:registry=http://{host}/",
        ]
        assert TOKEN.encode() not in b"".join(members.values())

        # Whoever builds it again brings a credential of their own.
        write_tree(tmp_path, {"user.npmrc": credential})
        theirs = {**env, "NPM_CONFIG_USERCONFIG": str(tmp_path / "user.npmrc")}
        wheel, _ = build(backends, without_artifacts(sdist, tmp_path / "b"), "wheel", theirs)
        assert result_of(wheel) == "private"
    # With the registry gone, the sdist's own artifacts still serve.
    assert result_of(build(backends, unpack(sdist, tmp_path / "a"), "wheel", env)[0]) == "private"


POSTCSS = {
    "postcss.config.mjs": "import base from './tools/base.mjs';\nexport default { plugins: { '@tailwindcss/postcss': base } };",
    "tools/base.mjs": "export default { optimize: false };",
    "package.json": '{"devDependencies": {"@tailwindcss/postcss": "^4", "tailwindcss": "^4"}}',
    "src/app/look.css": '@import "tailwindcss/utilities.css";',
    "src/app/page.py": 'HTML = "<p class=underline> underline </p>"',
}


def test_the_postcss_configuration_applies_to_a_loader(tmp_path, backends, env, without_node):
    declared = f'{WEBPACK}entry-points."calmjs.module.loader"."css!postcss" = "css[css]"'
    script = "globalThis.result = String(require('css!postcss!app/look.css').default);"
    npm = {"css-loader": "^7", "postcss-loader": "^8"}
    project = make_project(
        tmp_path, {**POSTCSS, "src/app/index.js": script}, npm, "flit_core", declared
    )
    sdist, _ = build(backends, project, "sdist", without_node)
    wheel, _ = build(backends, unpack(sdist, tmp_path / "b"), "wheel", env)
    assert "text-decoration-line: underline" in result_of(wheel)


def test_the_postcss_configuration_applies_to_a_bundle(tmp_path, backends, env, without_node):
    plugin = (
        "export default { postcssPlugin: 'own', Declaration: { color(d) { d.value = 'tan'; } } };"
    )
    files = {
        "postcss.config.mjs": "import own from './tools/own.mjs';\nexport default { plugins: [own] };",
        "tools/own.mjs": plugin,
        "src/app/index.js": "import './look.css';",
        "src/app/look.css": "a { color: red }",
    }
    project = make_project(tmp_path, files, {}, "flit_core", BUNDLE)
    sdist, _ = build(backends, project, "sdist", without_node)
    wheel, _ = build(backends, unpack(sdist, tmp_path / "b"), "wheel", env)
    assert b"color:tan" in metadata_of(wheel)["calmjs_artifacts/app.css"]


PARTS = {
    "src/app/index.js": "globalThis.result = require('./parts/table.ts').rows;",
    "src/app/parts/table.ts": "export const rows: number = 1;",
}


@pytest.fixture(scope="module")
def sdist(tmp_path_factory, backends, env):
    declared = f'{WEBPACK}dependencies = ["example.widgets"]'
    project = make_project(tmp_path_factory.mktemp("sdist"), PARTS, {}, "setuptools hook", declared)
    return build(backends, project, "sdist", env)[0]


def test_an_sdist_installs_without_node_or_dependencies(tmp_path, backends, without_node, sdist):
    project = unpack(sdist, tmp_path)
    assert call_hook(backends, project, "get_requires_for_build_wheel", env=without_node)[0] == []
    wheel, _ = build(backends, project, "wheel", without_node)
    assert result_of(wheel) == 1
    assert "app/parts/table.ts" in members_of(wheel)


@pytest.mark.parametrize(
    ("name", "addition", "reason"),
    [
        ("src/app/parts/table.ts", "//", "src/app/parts/table.ts changed"),
        ("src/app/new.js", "", "src/app/new.js changed"),
        ("package-lock.json", "{}", "package-lock.json changed"),
        ("pyproject.toml", 'package_json.name = "a"', "the declarations changed"),
        ("calmjs.prebuilt/calmjs_artifacts/app.js", ";", "app.js was altered"),
        ("calmjs.prebuilt/sources.json", "]", "their record cannot be read"),
    ],
)
def test_the_artifacts_of_a_changed_sdist_are_not_used(
    tmp_path, backends, without_node, sdist, name, addition, reason
):
    with (unpack(sdist, tmp_path) / name).open("a") as file:
        file.write(addition)
    _, output = build(backends, tmp_path, "wheel", without_node, ok=False)
    assert reason in output
    assert "needs Node.js" in output


def test_a_patched_sdist_is_built_again(tmp_path, backends, env, sdist):
    write_tree(unpack(sdist, tmp_path), {"src/app/parts/table.ts": "export const rows = 2;"})
    assert result_of(build(backends, tmp_path, "wheel", env)[0]) == 2


def test_an_sdist_that_is_made_without_node_says_so(tmp_path, backends, env, without_node):
    project = make_project(tmp_path, PARTS, {}, "setuptools hook")
    write_tree(project, {"setup.py": "from setuptools import setup; setup()"})
    output = run(
        backends, "setup.py", "sdist", "--formats=zip,bztar", cwd=project, env=without_node
    )
    assert "has no built artifacts" in output
    zipped, tarred = project / "dist/app-1.0.zip", project / "dist/app-1.0.tar.bz2"
    assert members_of(zipped) == members_of(tarred)
    assert result_of(build(backends, unpack(zipped, tmp_path / "a"), "wheel", env)[0]) == 1


@EACH_BUILDER
def test_the_same_sources_give_the_same_bytes(tmp_path, backends, env, builder):
    def archives(folder, *kinds):
        project = make_project(tmp_path / folder, PARTS, {}, "hatchling", builder)
        return [build(backends, project, kind, env)[0] for kind in kinds]

    # What the first two builds left in the project is not packed by the third.
    _, wheel, sdist = archives("one", "sdist", "wheel", "sdist")
    (other,) = archives("another/place", "sdist")
    assert sdist.read_bytes() == other.read_bytes()
    through_sdist, _ = build(backends, unpack(sdist, tmp_path / "a"), "wheel", env)
    assert wheel.read_bytes() == through_sdist.read_bytes()


@EACH_BUILDER
def test_bundled_packages_bring_their_licences_and_a_bill(tmp_path, backends, env, builder):
    files = {
        "src/app/index.js": "globalThis.result = [require('dates'), require('@own/tiny')];",
        "vendor/package.json": '{"name": "@own/tiny", "version": "1.0.0", "license": "SEE LICENSE IN COPYING"}',
        "vendor/COPYING": "Do as you like.",
        "vendor/index.js": "module.exports = 1;",
    }
    npm = {"dates": "npm:dayjs@1.11.5", "@own/tiny": "file:./vendor", "is-number": "7"}
    project = make_project(tmp_path, files, npm, "flit_core", builder)
    sdist, _ = build(backends, project, "sdist", env)
    assert "vendor/COPYING" in members_of(sdist)
    wheel, _ = build(backends, unpack(sdist, tmp_path / "a"), "wheel", env)
    metadata = metadata_of(wheel)
    notices = metadata["licenses/calmjs/THIRD-PARTY-LICENSES.txt"].decode()
    assert "Copyright (c) 2018-present, iamkun" in notices
    assert "Do as you like." in notices
    text = metadata["sboms/calmjs.cdx.json"].decode()
    assert JsonStrictValidator(SchemaVersion.V1_6).validate_str(text) is None
    assert {item["purl"]: item["licenses"] for item in json.loads(text)["components"]} == {
        "pkg:npm/dayjs@1.11.5": [{"expression": "MIT"}],
        "pkg:npm/%40own/tiny@1.0.0": [{"license": {"name": "SEE LICENSE IN COPYING"}}],
    }


def test_stylesheets_install_from_npm_only_when_they_use_it(tmp_path, backends, env):
    files = {"src/app/index.scss": "a { b: c }", "vendor/package.json": '{"version": "1.0.0"}'}
    project = make_project(tmp_path, files, {"absent": "file:./absent.tgz"}, builder=SASS)
    wheel, _ = build(backends, project, "wheel", env)
    assert metadata_of(wheel)["calmjs_artifacts/app.css"].strip() == b"a{b:c}"

    files = {"src/app/index.scss": "@use 'theme/dark';", "vendor/_dark.scss": "d { e: f }"}
    project = make_project(tmp_path, files, {"theme": "file:./vendor"}, builder=SASS)
    metadata = metadata_of(build(backends, project, "wheel", env)[0])
    assert metadata["calmjs_artifacts/app.css"].strip() == b"d{e:f}"
    assert b"theme 1.0.0" in metadata["licenses/calmjs/THIRD-PARTY-LICENSES.txt"]


def test_both_kinds_of_builder_in_one_wheel(tmp_path, backends, env):
    table = 'artifacts."other.js" = { entry = "web/index", format = "umd" }'
    files = {
        "pyproject.toml": pyproject("pdm-backend", SASS + BUNDLE, table),
        "src/app/index.scss": "a { b: c }",
        "src/app/index.js": "import './index.scss';",
    }
    project = make_project(tmp_path, files)
    names = [
        name for name in metadata_of(build(backends, project, "wheel", env)[0]) if "s/" in name
    ]
    assert sorted(names) == [f"calmjs_artifacts/{n}" for n in ("app.css", "other.css", "other.js")]

    write_tree(project, {"pyproject.toml": files["pyproject.toml"].replace("other.js", "app.js")})
    assert "another name" in build(backends, project, "wheel", env, ok=False)[1]


def test_a_table_gives_options_to_another_builder(tmp_path, backends, env):
    table = (
        'artifacts."app.css" = { builder = "calmjs.sassy.artifact:complete_css", urls = "inline" }'
    )
    files = {
        "pyproject.toml": pyproject("flit_core", SASS.splitlines()[0], table),
        "src/app/index.scss": "a { background: url(pin.svg) }",
        "src/app/pin.svg": "<svg/>",
    }
    wheel, _ = build(backends, make_project(tmp_path, files), "wheel", env)
    assert b"data:image/svg" in metadata_of(wheel)["calmjs_artifacts/app.css"]


def test_a_node_modules_that_will_do_is_used(tmp_path, backends, env):
    files = {**DAYJS, "node_modules/dayjs/package.json": '{"version": "1.11.0-own"}'}
    for wanted, bundled in (("1.11.0-own", "1.11.0-own"), ("1.11.5", "1.11.5")):
        wheel, _ = build(backends, make_project(tmp_path, files, {"dayjs": wanted}), "wheel", env)
        assert result_of(wheel) == bundled


def test_the_artifacts_of_an_sdist_are_not_taken_for_a_package(
    tmp_path, backends, without_node, env
):
    finding = '[tool.setuptools]\npackages.find = {}\npackage-data."*" = ["*.js"]'
    files = {
        "pyproject.toml": pyproject(
            "setuptools", WEBPACK, f"build_calmjs_artifacts = true\n{finding}"
        ),
        "app/index.js": "globalThis.result = 1;",
    }
    sdist, _ = build(backends, write_tree(tmp_path / "project", files), "sdist", env)
    wheel, _ = build(backends, unpack(sdist, tmp_path / "a"), "wheel", without_node)
    assert [name for name in members_of(wheel) if ".dist-info" not in name] == ["app/index.js"]
    assert b"calmjs" not in metadata_of(wheel)["top_level.txt"]


def test_a_bundle_leaves_the_project_fit_to_be_built_again(tmp_path, backends, env):
    table = f'package_json.dependencies.dayjs = "1.11.5"\n{BUNDLE_TABLE}'
    files = {
        "pyproject.toml": pyproject("setuptools hook", BUNDLE, table),
        "app/index.js": DAYJS["src/app/index.js"],
    }
    project = write_tree(tmp_path, files)
    build(backends, project, "wheel", env)
    assert [path for path in project.iterdir() if path.name.startswith(("node_", "package"))] == []
    assert result_of(build(backends, project, "wheel", env)[0]) == "1.11.5"


def test_tailwind_in_a_bundle_sees_templates_and_their_patches(tmp_path, backends, env):
    files = {
        "src/app/web/index.js": "import './look.css';",
        "src/app/web/look.css": '@import "tailwindcss/utilities.css";',
        "src/app/templates/page.html": '<p class="underline">',
        "src/app/local_settings.py": 'KEY = "[key:SECRET]"',
        ".gitignore": "local_settings.py",
    }
    declared = BUNDLE.replace('"app"', '"app.web"')
    text = pyproject(
        "uv_build", declared, f'{BUNDLE_TABLE}\npackage_json.dependencies.tailwindcss = "^4"'
    )
    sdist, _ = build(
        backends, make_project(tmp_path, {**files, "pyproject.toml": text}), "sdist", env
    )
    sheet = members_of(sdist)["calmjs.prebuilt/calmjs_artifacts/app.css"]
    assert (b".underline" in sheet, b"SECRET" in sheet) == (True, False)
    patch = {"src/app/templates/page.html": '<p class="italic">'}
    wheel, _ = build(backends, write_tree(unpack(sdist, tmp_path / "a"), patch), "wheel", env)
    assert b".italic" in metadata_of(wheel)["calmjs_artifacts/app.css"]
