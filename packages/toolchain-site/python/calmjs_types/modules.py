"""Imports the modules that scripts name, and describes each."""

from __future__ import annotations

import json
import os
import sys
import traceback
from importlib import import_module
from types import ModuleType
from typing import TypedDict

from .declarations import Declarations, Unsendable
from .python_types import AnnotationWriter, is_exportable


class Fault(TypedDict):
    name: str | None
    """None if the whole module has failed."""
    kind: str
    """The next step is chosen by this: absent, settings, import or type."""
    message: str


def _is_offered(module: ModuleType, name: str, value: object) -> bool:
    """Whether editors are shown a name that no script imports yet."""
    package = module.__name__.partition(".")[0]
    is_own = str(getattr(value, "__module__", "")).partition(".")[0] == package
    # Pydantic adds a name such as "Page[Item]" to the module that uses it.
    is_public = name.isidentifier() and not name.startswith("_")
    return is_own and is_public and is_exportable(value)


def _describe(module: ModuleType, wanted: list[str]) -> tuple[str, list[Fault]]:
    declarations = Declarations()
    writer = AnnotationWriter(declarations)
    offered = [name for name, value in vars(module).items() if _is_offered(module, name, value)]
    exports = []
    faults: list[Fault] = []
    # TypeScript reports a name that the module lacks.
    for name in dict.fromkeys([*(it for it in wanted if hasattr(module, it)), *offered]):
        try:
            with declarations.all_or_nothing():
                local = writer.export(name, getattr(module, name), module.__name__)
        except Unsendable as error:
            if name not in wanted:
                continue
            faults.append({"name": name, "kind": "type", "message": error.describe(name)})
            # The fault is reported once, and not again wherever the type is used.
            local = declarations.declare((name, "fault"), name, lambda: "any")
        exports.append(f"{local} as {name}")
    return f"{declarations.text()}\nexport type {{ {', '.join(exports)} }};", faults


def _place_of(error: BaseException) -> tuple[str, int | None] | None:
    """The last line of the project's own that led to an error."""
    if isinstance(error, SyntaxError) and error.filename:
        return error.filename, error.lineno
    frames = traceback.extract_tb(error.__traceback__)
    own = [frame for frame in frames if _is_source(frame.filename)]
    return (own[-1].filename, own[-1].lineno) if own else None


def _is_source(file: str) -> bool:
    """Whether a file is one that a developer edits, and not Python's, a package's or ours."""
    others = (os.path.dirname(os.__file__), os.path.dirname(os.path.dirname(__file__)), "<")
    is_installed = any(it in ("site-packages", "dist-packages") for it in file.split(os.sep))
    return not is_installed and not file.startswith(others)


def _import_fault(name: str, error: BaseException) -> Fault:
    kind = "import"
    if isinstance(error, ModuleNotFoundError) and f"{name}.".startswith(f"{error.name}."):
        kind = "absent"
    needs_django = type(error).__name__ in ("ImproperlyConfigured", "AppRegistryNotReady")
    if needs_django and "DJANGO_SETTINGS_MODULE" not in os.environ:
        kind = "settings"
    place = _place_of(error)
    where = f" ({os.path.relpath(place[0])}:{place[1]})" if place else ""
    return {"name": None, "kind": kind, "message": f"{type(error).__name__}: {error}{where}"}


def _import(name: str) -> ModuleType:
    try:
        return import_module(name)
    except Exception as error:
        if type(error).__name__ != "AppRegistryNotReady":
            raise
    # Django's apps are loaded only for a module that cannot do without them.
    import_module("django").setup()
    return import_module(name)


def main(question_file: str, answer_file: str) -> None:
    """The question lists the names wanted from each module. A module may print, hence the files."""
    with open(question_file, encoding="utf-8") as file:
        wanted: dict[str, list[str]] = json.load(file)
    modules: dict[str, object] = {}
    sources: set[str] = set()
    for name, names in wanted.items():
        try:
            module = _import(name)
        except (Exception, SystemExit) as error:
            modules[name] = {"text": None, "faults": [_import_fault(name, error)]}
            sources.update(frame.filename for frame in traceback.extract_tb(error.__traceback__))
            sources.add(getattr(error, "filename", None) or "<none>")
            continue
        text, faults = _describe(module, names)
        modules[name] = {"text": text, "faults": faults}
    loaded = [it for it in sys.modules.values() if type(it) is ModuleType]
    sources.update(vars(it).get("__file__") or "<none>" for it in loaded)
    with open(answer_file, "w", encoding="utf-8") as file:
        files = sorted(os.path.abspath(it) for it in sources if _is_source(it))
        json.dump({"modules": modules, "files": files}, file)
