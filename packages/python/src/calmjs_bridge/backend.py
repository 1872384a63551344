"""A build backend (PEP 517 and 660) that adds calmjs's part to the work of any other.

[build-system]
requires = ["calmjs-bridge", "uv_build"]
build-backend = "calmjs_bridge.backend"

[tool.calmjs]
backend = "uv_build"
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from .building.declarations import parse_declarations, tool_table
from .building.project import format_entry_points, with_artifact_tables
from .building.reporting import exiting_on_error
from .building.requirements import artifact_requirements
from .building.sdist import complete_sdist, unlink_project_packages
from .building.wheel import complete_wheel
from .building.wrapped import Settings, load_wrapped, read_entry_points

__all__ = [
    "build_sdist",
    "build_wheel",
    "get_requires_for_build_editable",
    "get_requires_for_build_sdist",
    "get_requires_for_build_wheel",
]


@exiting_on_error()
def _get_requires(kind: str, config_settings: Settings | None) -> list[str]:
    wrapped = load_wrapped()
    ask = wrapped.hook(f"get_requires_for_build_{kind}")
    answer = ask(config_settings) if ask else []
    required = list(answer) if isinstance(answer, (list, tuple)) else []
    is_hooked = wrapped.is_hooked("sdist" if kind == "sdist" else "wheel")
    if not is_hooked and parse_declarations(tool_table(wrapped.root)).builds_artifacts:
        project = wrapped.project(config_settings)
        required += artifact_requirements(project, is_editable=kind == "editable")
    return list(dict.fromkeys(required))


def get_requires_for_build_sdist(config_settings: Settings | None = None) -> list[str]:
    return _get_requires("sdist", config_settings)


def get_requires_for_build_wheel(config_settings: Settings | None = None) -> list[str]:
    return _get_requires("wheel", config_settings)


def get_requires_for_build_editable(config_settings: Settings | None = None) -> list[str]:
    return _get_requires("editable", config_settings)


@exiting_on_error()
def build_sdist(sdist_directory: str, config_settings: Settings | None = None) -> str:
    wrapped = load_wrapped()
    project = None if wrapped.is_hooked("sdist") else wrapped.project(config_settings)
    unlink_project_packages(wrapped.root)
    path = wrapped.call("build_sdist", sdist_directory, config_settings)
    if project:
        complete_sdist(project, path)
    return path.name


@exiting_on_error()
def _build(
    kind: str,
    wheel_directory: str,
    config_settings: Settings | None = None,
    metadata_directory: str | None = None,
) -> str:
    wrapped = load_wrapped()
    if wrapped.is_hooked("wheel"):
        build = getattr(wrapped.backend, f"build_{kind}")
        return str(build(wheel_directory, config_settings, metadata_directory))
    project = wrapped.project(config_settings)
    unlink_project_packages(wrapped.root)
    # Without the prepared metadata: uv_build refuses it once it has our entry points.
    path = wrapped.call(f"build_{kind}", wheel_directory, config_settings)
    complete_wheel(project, path, is_editable=kind == "editable")
    return path.name


def build_wheel(
    wheel_directory: str,
    config_settings: Settings | None = None,
    metadata_directory: str | None = None,
) -> str:
    return _build("wheel", wheel_directory, config_settings, metadata_directory)


@exiting_on_error()
def _prepare_metadata(
    hook: str, metadata_directory: str, config_settings: Settings | None = None
) -> str:
    wrapped = load_wrapped()
    declarations = parse_declarations(tool_table(wrapped.root))
    folder = wrapped.call(hook, metadata_directory, config_settings)
    for name, text in declarations.files.items():
        (folder / name).write_bytes(text.encode())
    prepared = read_entry_points(folder)
    if (entry_points := with_artifact_tables(prepared, declarations)) != prepared:
        (folder / "entry_points.txt").write_bytes(format_entry_points(entry_points).encode())
    return folder.name


_OPTIONAL_HOOKS: dict[str, Callable[..., str]] = {
    "build_editable": partial(_build, "editable"),
    **{
        name: partial(_prepare_metadata, name)
        for name in ("prepare_metadata_for_build_wheel", "prepare_metadata_for_build_editable")
    },
}


@exiting_on_error()
def __getattr__(name: str) -> Callable[..., str]:
    """A frontend goes another way when an optional hook is absent, so ours mirror the wrapped."""
    if name in _OPTIONAL_HOOKS and load_wrapped().hook(name):
        return _OPTIONAL_HOOKS[name]
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
