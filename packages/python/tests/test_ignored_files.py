"""The bridge publishes no file that Git ignores, unless a published source imports it."""

import pytest
from support import build, members_of, metadata_of, pyproject, run, unpack, write_tree

FRONTEND = 'entry-points."calmjs.frontend".web = "app.web"'
WIDGET = 'artifacts."w.js".entry = "web/main"'
PRIVATE = {
    ".npmrc": "@acme:registry=http://127.0.0.1:9/SECRET/",
    "src/app/web/keys.local.json": '"SECRET"',
    "src/app/web/deep/notes.txt": "SECRET",
    ".calmjs/package-lock.json": '{"name": "SECRET"}',
    "docs/.calmjs/package.json": '{"name": "SECRET"}',
}
GENERATED = {
    "src/app/web/relative.local.js": "export const a = 1;",
    "src/app/web/named.local.js": "export const b = 2;",
    "src/app/web/rows/one.local.json": "3",
}
SOURCES = {
    ".gitignore": "\ufeff.npmrc\r\n*.local.*\r\n",
    "src/app/__init__.py": "",
    "src/app/web/deep/.gitignore": "notes.txt",
    "src/app/web/main.js": """export { a } from './relative.local';
export { b } from 'web/named.local.js';
// import keys from './keys.local.json';
export const rows = import.meta.glob('./rows/*.{json,csv}'), mention = './keys.local.json';""",
}


def published(*archives):
    return b"".join(b"".join(members_of(archive).values()) for archive in archives)


@pytest.mark.parametrize(
    ("style", "repository"),
    [("hatchling", "project"), ("setuptools hook", "."), ("hatchling hook", None)],
)
def test_only_imported_ones_are_added(tmp_path, backends, env, without_node, style, repository):
    files = {
        **SOURCES,
        **GENERATED,
        **PRIVATE,
        "pyproject.toml": pyproject(style, FRONTEND, WIDGET),
    }
    project = write_tree(tmp_path / "project", files)
    if "hatchling" in style:
        # hatchling reads the topmost file alone, and takes a byte order mark for part of a name.
        write_tree(project, {".gitignore": ".npmrc\n*.local.*\nnotes.txt\n"})
    if repository:
        run("git", "init", "-q", tmp_path / repository)
    # `calmjs artifact build` leaves such a link, which leads hatchling astray.
    (project / ".calmjs/packages/app").mkdir(parents=True)
    (project / ".calmjs/packages/app/app").symlink_to(project / "src/app")

    sdist, _ = build(backends, project, "sdist", env)
    wheel, output = build(backends, project, "wheel", env)
    assert "app/web/deep/notes.txt, app/web/keys.local.json" in output
    assert b"SECRET" not in published(sdist, wheel)
    assert b"keys.local" not in metadata_of(wheel)["calmjs_artifacts.json"]
    assert members_of(sdist).keys() >= {*GENERATED, "src/app/__init__.py"}
    again, _ = build(backends, unpack(sdist, tmp_path / "unpacked"), "wheel", without_node)
    assert members_of(again) == members_of(wheel)


def test_git_has_the_last_word(tmp_path, backends, without_node):
    files = {**SOURCES, **PRIVATE, "pyproject.toml": pyproject("setuptools hook", FRONTEND)}
    project = write_tree(tmp_path, {**files, "src/app/web/mine.json": '"SECRET"'})
    run("git", "init", "-q", project)
    write_tree(project, {".git/info/exclude": "mine.json", "src/app/web/a.local.js": "tracked"})
    run("git", "add", "-f", "src/app/web/a.local.js", cwd=project)
    content = published(build(backends, project, "wheel", without_node)[0])
    assert (b"tracked" in content, b"SECRET" in content) == (True, False)


def test_an_ignored_file_that_the_backend_packs_needs_no_node(
    tmp_path, backends, env, without_node
):
    files = {**SOURCES, **GENERATED, "pyproject.toml": pyproject("uv_build", FRONTEND, WIDGET)}
    project = write_tree(tmp_path / "project", {**files, "src/app/web/unused.local.js": ""})
    sdist, _ = build(backends, project, "sdist", env)
    wheel, _ = build(backends, unpack(sdist, tmp_path / "unpacked"), "wheel", without_node)
    assert "calmjs_artifacts/w.js" in metadata_of(wheel)
