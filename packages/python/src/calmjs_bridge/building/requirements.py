"""The Python dependencies that artifacts are built from, for the frontend to install."""

from __future__ import annotations

import traceback

from calmjs_runtime.installed import normalize
from packaging.requirements import InvalidRequirement, Requirement

from ..errors import BridgeError
from .prebuilt import read_prebuilt
from .project import Project

_FAMILY = ("webpack", "rjs", "sassy", "dev", "bower", "parse", "types", "bridge", "runtime")
# Installing the Python calmjs would put its hooks and its command in the place of ours.
_PROVIDED = ("calmjs", *(f"calmjs-{part}" for part in _FAMILY))


def artifact_requirements(project: Project, *, is_editable: bool = False) -> list[str]:
    if (
        not project.builds(is_editable=is_editable)
        or read_prebuilt(project, is_editable=is_editable).files
    ):
        return []
    excused = set(map(normalize, (project.name, *_PROVIDED, *project.declarations.python_only)))
    wanted = []
    for text in project.requirements:
        try:
            requirement = Requirement(text)
        except InvalidRequirement as error:
            raise BridgeError(f"{project.name} has an invalid dependency: {error}") from None
        applies = requirement.marker is None or requirement.marker.evaluate({"extra": ""})
        if applies and normalize(requirement.name) not in excused:
            requirement.marker = None
            wanted.append(str(requirement))
    return wanted


def asking_for() -> str | None:
    """The kind of build whose requirements a frontend is asking for: wheel, sdist or editable.

    Neither setuptools nor hatchling tells its plugins.
    """
    for frame, _ in traceback.walk_stack(None):
        before, found, kind = frame.f_code.co_name.partition("get_requires_for_build_")
        module = frame.f_globals.get("__name__")
        if found and not before and module in ("setuptools.build_meta", "hatchling.build"):
            # setuptools answers for an editable install by asking about a wheel.
            caller = frame.f_back.f_code.co_name if frame.f_back else ""
            return "editable" if caller == "get_requires_for_build_editable" else kind
    return None
