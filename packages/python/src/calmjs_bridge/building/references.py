"""The files that a script or stylesheet names by a path.

A package without artifacts builds without Node.js, so no parser is at hand. Any string that
leads to a file counts as a mention, which errs on the side of packing a file too many. Where
that would be harmful, only the strings that stand in an import count.
"""

from __future__ import annotations

import glob
import os
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from pathlib import Path
from urllib.parse import unquote

SCRIPT_SUFFIXES = (".js", ".mjs", ".cjs", ".jsx", ".ts", ".tsx")
_STYLE_SUFFIXES = (".css", ".scss", ".sass", ".less")
_COMPONENT_SUFFIXES = (".vue", ".svelte")
_WITH_SCRIPTS = (*SCRIPT_SUFFIXES, ".mts", ".cts", *_COMPONENT_SUFFIXES)
_WITH_STYLES = (*_STYLE_SUFFIXES, *_COMPONENT_SUFFIXES)
CODE_SUFFIXES = (*_WITH_SCRIPTS, *_STYLE_SUFFIXES)
_IMPLIED_SUFFIXES = (*SCRIPT_SUFFIXES, ".json", *_STYLE_SUFFIXES)

_NOT_WEB = re.compile(
    r"^\.|^(node_modules|bower_components|site-packages|__pycache__)$"
    r"|\.(py[cio]?|so|pyd|egg-info)$|~$"
)
# Looking ahead finds a string whatever stray quote stands before it.
_RELATIVE = re.compile(r"""(?=(["'`])(?:[^"'`\n]*!)?(\.\.?(?:/(?:(?!\1).){0,400})?)\1)""")
_URL_OBJECT = re.compile(r"""\bURL\(\s*(["'`])((?:(?!\1).){1,400})\1""")
_ANY_STRING = re.compile(r"""(?=(["'])((?:(?!\1).){1,400})\1)""")
_UNQUOTED = re.compile(r"""(url\(\s*|@import[ \t]+)([^"'()\s;]{1,400})""", re.IGNORECASE)
_COMPUTED_END = re.compile(r"""\b(?:import|require)\(\s*(["'])(\.\.?/(?:(?!\1).){0,400})\1\s*\+""")

_COMMENT_LINES = re.compile(r"^[ \t]*(//[^\n]*|/\*.*?\*/)", re.MULTILINE | re.DOTALL)
_STRING = r"""["'`][^"'`\n]{1,400}["'`]"""
# A keyword or a function that takes in files, and the string or list of strings after it.
_IMPORT = re.compile(
    r"(?:\b(?:from|import|require|define|URL|url|load-css)|\.(?:glob|context)(?:<[^(]*>)?"
    rf"|@(?:use|forward|reference|plugin|config))[\s(\[]*((?:{_STRING}[\s,\[]*)+)"
)


def is_web_file(file: Path, boundary: Path) -> bool:
    """False for what is outside `boundary`, and for Python's, hidden and installed files."""
    if not file.is_relative_to(boundary):
        return False
    parts = file.relative_to(boundary).parts
    return not any(map(_NOT_WEB.search, parts)) and os.path.isfile(file)


def web_files(folder: Path, above: tuple[Path, ...] = ()) -> Iterator[Path]:
    """At any depth and through links, without Python's files, hidden ones and installed ones."""
    real = folder.resolve()
    if not folder.is_dir() or any(outer.is_relative_to(real) for outer in above):
        return
    for path in sorted(folder.iterdir()):
        if _NOT_WEB.search(path.name):
            continue
        if path.is_file():
            yield path
        elif not (path / "pyvenv.cfg").exists():
            yield from web_files(path, (*above, real))


def _computed_requests(text: str) -> set[str]:
    return {match[2] + "${}" for match in _COMPUTED_END.finditer(text)}


def _mentions(file: Path) -> set[str]:
    suffix = file.suffix.lower()
    patterns: list[re.Pattern[str]] = []
    if suffix in _WITH_SCRIPTS:
        patterns += [_RELATIVE, _URL_OBJECT]
    if file.match("[jt]sconfig*.json"):
        patterns += [_RELATIVE]
    if suffix in _WITH_STYLES:
        patterns += [_ANY_STRING, _UNQUOTED]
    text = file.read_text("utf-8", "replace") if patterns else ""
    written = {match[2] for pattern in patterns for match in pattern.finditer(text)}
    return written | _computed_requests(text)


def _imports(file: Path) -> set[str]:
    if file.suffix.lower() not in CODE_SUFFIXES:
        return set()
    text = _COMMENT_LINES.sub("", file.read_text("utf-8-sig", "replace"))
    strings = (item for listed in _IMPORT.findall(text) for item in re.findall(_STRING, listed))
    # What stands before the last ! is a loader. A leading one makes a pattern exclude files.
    requests = {item[1:-1].rpartition("!")[2] for item in strings if item[1] != "!"}
    if file.suffix.lower() in _WITH_STYLES:
        requests |= {match[2] for match in _UNQUOTED.finditer(text)}
    return requests | _computed_requests(text)


def _spellings(path: Path) -> Iterator[Path]:
    for name in (path.name, f"_{path.name}"):
        yield from (path.parent / f"{name}{suffix}" for suffix in ("", *_IMPLIED_SUFFIXES))
    for name in ("index", "_index"):
        yield from (path / f"{name}{suffix}" for suffix in _IMPLIED_SUFFIXES)
    if path.suffix in (".js", ".jsx", ".mjs", ".cjs"):
        # TypeScript is imported by the name that it would be compiled to.
        yield from map(path.with_suffix, (path.suffix.replace("js", "ts"), ".tsx"))


def _matches(folder: Path, pattern: str) -> Iterator[Path]:
    for ending in ("", *_IMPLIED_SUFFIXES):
        whole = os.path.join(glob.escape(str(folder)), pattern + ending)
        yield from (Path(os.path.normpath(item)) for item in glob.glob(whole, recursive=True))


def _targets(folder: Path, request: str, takes_folders: bool) -> Iterator[Path]:
    parts = re.split(r"[$#]\{[^}]*\}", request)
    if len(parts) > 1:
        # A computed name could be any that fits, if at least its folder is spelt out.
        if takes_folders and "/" in parts[0] and not os.path.isabs(request):
            yield from _matches(folder, "*".join(map(glob.escape, parts)).partition("[?]")[0])
        return
    written = re.split(r"[?#]", request)[0]
    for name in {request, written, unquote(written)}:
        if name and "\0" not in name and not os.path.isabs(name):
            path = Path(os.path.normpath(folder / name))
            yield from _spellings(path)
            is_named = takes_folders and name.startswith(".") and name.strip("./") != ""
            if is_named and os.path.isdir(path) and not folder.is_relative_to(path):
                # As in require.context("./icons"), or a folder with a package.json.
                has_index = any(path.glob("index.*")) and not (path / "package.json").is_file()
                yield from () if has_index else web_files(path)


def _imported_by(file: Path, takes_folders: bool, names: Mapping[str, Path]) -> Iterator[Path]:
    for request in _imports(file):
        places = [(file.parent, request)] + [
            (folder, f".{request.removeprefix(name)}")
            for name, folder in names.items()
            if f"{request}/".startswith(f"{name}/")
        ]
        for folder, way in places:
            yield from _targets(folder, way, takes_folders)
            if takes_folders and way.startswith(".") and "*" in way:
                # Python's patterns have no {a,b}.
                yield from _matches(folder, re.sub(r"\{[^}]*\}", "*", way))


def reached_files(
    starts: Iterable[Path],
    boundary: Path,
    *,
    takes_folders: bool = True,
    needs_import: Callable[[Path], bool] | None = None,
    names: Mapping[str, Path] | None = None,
) -> set[Path]:
    """`starts`, and what they name directly or in turn inside `boundary`.

    A file for which `needs_import` holds counts only if it is imported: by a relative path, or
    through one of `names`, which are the import names of folders.
    """
    found = set(starts)
    pending = list(found)
    for file in pending:
        mentioned = (
            target
            for request in _mentions(file)
            for target in _targets(file.parent, request, takes_folders)
        )
        targets = {target for target in mentioned if is_web_file(target, boundary)}
        if needs_import:
            targets = {target for target in targets if not needs_import(target)}
            imported = _imported_by(file, takes_folders, names or {})
            targets.update(it for it in imported if is_web_file(it, boundary) and needs_import(it))
        pending += targets - found
        found |= targets
    return found
