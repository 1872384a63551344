"""The real anywidget, built into a wheel and shown in Chromium, and the guides to widgets and libraries."""

import json
import sys
from pathlib import Path

import pytest
from guides import follow, library_files
from support import (
    BACKENDS,
    UV,
    build,
    calmjs,
    make_venv,
    members_of,
    pyproject,
    run,
    write_tree,
)

DECLARED = """dependencies = ["anywidget", "calmjs-runtime", "example.widgets"]
entry-points."calmjs.frontend".widget = "app.frontend"
"""
TABLE = """python_only = ["anywidget"]
package_json.dependencies.dayjs = "1.11.5"
artifacts."widget.js".entry = "widget/main"
"""
SOURCES = {
    "src/app/__init__.py": """import anywidget
from calmjs_runtime import artifact_path
class Widget(anywidget.AnyWidget):
    _esm = artifact_path("app", "widget.js")
    _css = artifact_path("app", "widget.css")
""",
    "src/app/frontend/main.ts": """import { countdown } from 'example/widgets/dates';
import './parts/look.scss';
export default { async render({ el }: { el: HTMLElement }) {
  const { label } = await import('./parts/lazy');
  const button = el.appendChild(document.createElement('button'));
  button.textContent = label;
  button.onclick = () => { button.textContent = countdown('2030-01-02', '2030-01-01'); };
} };""",
    "src/app/frontend/parts/lazy.ts": "export const label: string = 'quand ça ?';",
    "src/app/frontend/parts/look.scss": "$c: teal; button { color: $c; background: url(pin.svg) }",
    "src/app/frontend/parts/pin.svg": '<svg xmlns="http://www.w3.org/2000/svg"/>',
}
SHOWN = {
    "before": "quand ça ?",
    "after": "tomorrow",
    "color": "rgb(0, 128, 128)",
    "image": 'url("data:image',
}


@pytest.fixture(scope="module")
def notebook(tmp_path_factory, wheelhouse):
    """A user's environment, which has no bridge."""
    wheels = [wheel for wheel in wheelhouse.glob("*.whl") if "bridge" not in wheel.name]
    return make_venv(tmp_path_factory.mktemp("notebook"), "anywidget", *wheels)


def shown(python, widget, folder):
    module = widget.split(".")[0]
    program = f"import json, {module}; json.dump({widget}().get_state(), open('state.json', 'w'))"
    run(python, "-c", program, cwd=folder)
    return json.loads(
        run("node", Path(__file__).with_name("show_widget.mjs"), folder / "state.json")
    )


def make_widget(folder, style):
    files = {**SOURCES, "pyproject.toml": pyproject(style, DECLARED, TABLE)}
    return write_tree(folder / "project", files)


@pytest.mark.parametrize("style", ["uv_build", "hatchling hook", "setuptools"])
def test_the_widget_through_the_sdist(tmp_path, env, without_node, notebook, style):
    project = make_widget(tmp_path, style)
    assert "not installed" not in run(UV, "build", "--sdist", cwd=project, env=env)
    (sdist,) = project.glob("dist/*.tar.gz")
    assert not any("node_modules" in name for name in members_of(sdist))
    run(UV, "pip", "install", "-p", notebook, "--reinstall-package", "app", sdist, env=without_node)
    assert shown(notebook, "app.Widget", tmp_path) == SHOWN


@pytest.mark.parametrize("style", ["uv_build", "poetry-core"])
def test_the_widget_as_pip_installs_it_for_editing(tmp_path, env, notebook, style):
    project = make_widget(tmp_path, style)
    pip = (sys.executable, "-m", "pip", "--python", notebook)
    run(*pip, "install", "--no-deps", "--force-reinstall", "-e", project, env=env)
    calmjs(notebook, "artifact", "verify", "app", cwd=project, env=env)
    write_tree(project, {"src/app/frontend/parts/lazy.ts": "export const label = 'new';"})
    calmjs(notebook, "artifact", "build", "app", cwd=project, env=env)
    assert shown(notebook, "app.Widget", tmp_path) == {**SHOWN, "before": "new"}


def test_the_guide_to_widgets(tmp_path, env):
    follow("widgets.md", tmp_path, env)
    python = tmp_path / ".venv/bin/python"
    seen = shown(python, "acme_calendar.Calendar", tmp_path)
    assert (seen["before"], seen["after"]) == ("Tuesday 1 January", "Wednesday 2 January")
    assert seen["color"] == "rgb(0, 128, 128)"
    assert (
        json.loads(calmjs(python, "check", "--json", "-q", cwd=tmp_path, env=env))["findings"] == []
    )

    packed = members_of(next(tmp_path.glob("dist/*.whl")))["acme_calendar/static/widget.js"]
    assert (tmp_path / "src/acme_calendar/static/widget.js").read_bytes() == packed


def test_the_library_of_the_guide_as_a_wheel(tmp_path, env):
    project = write_tree(tmp_path / "project", library_files())
    run(UV, "build", "--wheel", cwd=project)
    (plain,) = project.glob("dist/*.whl")
    entry = "import { weekday } from 'dates'; console.log(weekday('2030-01-01'));"
    site = write_tree(tmp_path / "site", {"frontend/entries/home.js": entry})
    calmjs(make_venv(tmp_path / "venv", plain), "build", cwd=site, env=env)
    output = write_tree(site / "build/calmjs", {"package.json": '{"type": "module"}'})
    home = json.loads((output / "manifest.json").read_text())["home"]["file"]
    assert run("node", output / home).strip() == "Tuesday"


def test_a_front_end_folder_needs_no_bridge_under_any_backend(tmp_path):
    python = make_venv(tmp_path / "venv", *BACKENDS)
    files = library_files()
    text = files["pyproject.toml"].replace("[project]", '[project]\ndescription = "Dates"')
    text += '[tool.setuptools.package-data]\n"*" = ["frontend/**/*"]'
    for name, module in BACKENDS.items():
        changed = {"pyproject.toml": text.replace('"uv_build"', f'"{module}"')}
        wheel, _ = build(python, write_tree(tmp_path / name, {**files, **changed}), "wheel", {})
        packed = {f"src/{member}" for member in members_of(wheel)}
        assert packed >= files.keys() - {"pyproject.toml"}, name
