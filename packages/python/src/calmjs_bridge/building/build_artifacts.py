"""Build a project's artifacts through the command line."""

from __future__ import annotations

import json
import re
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TypedDict

from calmjs_runtime.installed import ARTIFACT_FOLDER, RECORD_FILE, normalize

from ..errors import BridgeError
from .artifact_options import BUNDLE_BUILDER
from .declarations import lookup, read_pyproject
from .licenses import LICENSES_FILE, SBOM_FILE, BundledPackage, license_files
from .node_modules import copy_settings, working_directory
from .placement import built_in_source_tree, source_tree_note
from .project import ARTIFACT_GROUP, Project, format_entry_points
from .sources import STATE_FOLDER
from .stage import Stage

# The scratch folder stands in for the project's, so this name must be none of the project's.
_SITE = "calmjs-site"


@dataclass(frozen=True)
class Built:
    files: dict[str, bytes]
    """By name in the metadata folder."""
    placed: dict[str, bytes]
    """The artifacts that have `into`, and their companions, by name in the wheel."""
    sources: set[Path]
    """The project's files that the builders report having read, and at worst a few namesakes."""


def is_artifact_file(name: str) -> bool:
    """`name` is relative to the metadata folder."""
    return name in (RECORD_FILE, LICENSES_FILE, SBOM_FILE) or name.startswith(f"{ARTIFACT_FOLDER}/")


@contextmanager
def scratch_site() -> Iterator[Path]:
    with tempfile.TemporaryDirectory(prefix="calmjs-") as temporary:
        site = Path(temporary).resolve() / _SITE
        site.mkdir()
        yield site


def _require_dependencies(stage: Stage) -> None:
    """Any of them could carry JavaScript, and not every build has a frontend to install them."""
    project = stage.project
    graph = json.loads(stage.run("graph", "--format", "json", "--ignore-missing", "-q"))
    harmless = set(map(normalize, project.declarations.python_only))
    missing = [item for item in graph["missing"] if normalize(item["name"]) not in harmless]
    if missing:
        wanted = [*dict.fromkeys(item["requirement"] for item in missing)]
        present = lookup(read_pyproject(project.root), "build-system", "requires")
        listed = present if isinstance(present, list) else ["setuptools", "calmjs-bridge"]
        raise BridgeError(
            f"the artifacts of {project.name} are built from its dependencies too, but this build "
            f"has no {', '.join(wanted)}.\n"
            "Without build isolation, install them. With it, add them in pyproject.toml:\n\n"
            f"    [build-system]\n    requires = {json.dumps([*listed, *wanted])}\n\n"
            "One that carries no JavaScript or SCSS can be listed under python_only in "
            "[tool.calmjs] instead."
        ) from None


class _Record(TypedDict, total=False):
    """The fields that the bridge reads from an artifact's record."""

    into: str
    files: dict[str, object]
    inputs: dict[str, str]


def _records(metadata: Path) -> dict[str, _Record]:
    return dict(json.loads((metadata / RECORD_FILE).read_bytes())["calmjs_artifacts"])


def _build(
    stage: Stage, metadata: Path, artifacts: dict[str, str], folder: Path
) -> list[BundledPackage]:
    """Builds some of the artifacts: the staged metadata is made to declare only these."""
    entry_points = {**stage.project.entry_points, ARTIFACT_GROUP: artifacts}
    (metadata / "entry_points.txt").write_text(format_entry_points(entry_points), "utf-8")
    flags = ("--working-dir", str(folder))
    stage.run_artifact_command("build", "--force", *flags)
    records = _records(metadata)
    credits = ("npm", "python", "notices")
    if not any(records[name].get(field) for name in artifacts for field in credits):
        return []
    rows = json.loads(stage.run_artifact_command("licenses", "--json", "-q", *flags))
    return [
        BundledPackage(
            row["kind"], row["name"], row["version"] or "", row["license"] or "", row["notice"]
        )
        for row in rows
    ]


def _build_with_toolchains(
    stage: Stage, metadata: Path, artifacts: dict[str, str]
) -> list[BundledPackage]:
    scratch = stage.site.parent
    copy_settings(stage.project.root, scratch)
    is_styles_only = all(item.startswith("calmjs.sassy.artifact:") for item in artifacts.values())
    if is_styles_only and stage.project.declarations.may_install:
        # Sass has no optional import, so what compiles without npm's packages needs none.
        with suppress(BridgeError):
            return _build(stage, metadata, artifacts, scratch)
    return _build(stage, metadata, artifacts, working_directory(stage, scratch))


def _build_bundles(stage: Stage, metadata: Path, artifacts: dict[str, str]) -> list[BundledPackage]:
    """This builder installs for itself, and reads the project's settings where they are."""
    state = stage.project.root / STATE_FOLDER
    was_there = state.exists()
    try:
        return _build(stage, metadata, artifacts, stage.project.root)
    finally:
        # The build of a wheel leaves nothing in the project.
        if not was_there:
            shutil.rmtree(state, ignore_errors=True)


def _refuse_overlap(metadata: Path) -> None:
    """The two kinds of builder run apart, so neither has seen the other's artifacts."""
    records = _records(metadata)
    for name, record in records.items():
        neighbours = {it for it in records if records[it].get("into") == record.get("into")}
        for other in neighbours & record.get("files", {}).keys():
            raise BridgeError(
                f"the artifact {name} writes {other} beside itself, which is an artifact too; "
                "give one of the two another name"
            )


def _placed_files(metadata: Path) -> dict[str, bytes]:
    names = {
        f"{record['into']}/{file}"
        for name, record in _records(metadata).items()
        for file in (name, *record.get("files", ()))
        if "into" in record
    }
    return {name: (metadata.parent / name).read_bytes() for name in sorted(names)}


def _files_read(stage: Stage, metadata: Path) -> set[Path]:
    keys = {key for record in _records(metadata).values() for key in record["inputs"]}
    names = {key.removeprefix("file:") for key in keys if key.startswith("file:")}
    in_root = {stage.project.root / name for name in names if name.startswith("./")}
    # The other names start at a package or a front-end folder, whichever was nearest.
    tails = {re.sub(r"^(\*/|@py/)?(.*\.\./)?", "", name) for name in names}
    return in_root | {
        file
        for name, file in stage.sources.items()
        if any(name.split("/", depth)[-1] in tails for depth in range(name.count("/") + 1))
    }


def build_artifacts(
    project: Project, metadata: Path, omitted: set[Path], *, in_source_tree: bool = False
) -> Built:
    """`metadata` is a copy of the project's metadata folder, inside a `scratch_site`.

    The `omitted` files of the source tree will not be in the wheel, so the build does without them.
    With `in_source_tree`, the artifacts that have `into` are written there, and none is `placed`.
    """
    for name, text in project.declarations.files.items():
        (metadata / name).write_text(text, "utf-8")
    (metadata / "entry_points.txt").write_text(format_entry_points(project.entry_points), "utf-8")
    for name, content in source_tree_note(project, is_editable=in_source_tree).items():
        (metadata / name).write_bytes(content)
    stage = Stage(project, metadata.parent, {*omitted, *built_in_source_tree(project).values()})

    declared = project.entry_points.get(ARTIFACT_GROUP, {})
    bundles = {name: value for name, value in declared.items() if value == BUNDLE_BUILDER}
    others = {name: value for name, value in declared.items() if name not in bundles}
    try:
        bundled = _build_with_toolchains(stage, metadata, others) if others else []
        if bundles:
            bundled += _build_bundles(stage, metadata, bundles)
    except BridgeError:
        # The command line refuses a missing dependency too, but its advice is not for a wheel.
        _require_dependencies(stage)
        raise
    if not declared:
        return Built({}, {}, set())
    _refuse_overlap(metadata)

    paths = [metadata / RECORD_FILE, *sorted((metadata / ARTIFACT_FOLDER).rglob("*"))]
    files = {p.relative_to(metadata).as_posix(): p.read_bytes() for p in paths if p.is_file()}
    licenses = license_files(project.name, set(bundled))
    placed = {} if in_source_tree else _placed_files(metadata)
    return Built({**files, **licenses}, placed, _files_read(stage, metadata))
