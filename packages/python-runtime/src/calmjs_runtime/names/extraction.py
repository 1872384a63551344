"""Finds the messages in scripts and components, with the parsers of the `calmjs` command."""

from __future__ import annotations

import json
import os
import subprocess
from collections.abc import Collection, Iterator, Sequence
from functools import cache
from itertools import dropwhile
from pathlib import Path
from typing import IO, Optional, TypedDict

from ..command import NOT_INSTALLED, command_variables, find_command
from ..errors import SiteError
from ..project import project_folder

_BUILT_IN_EXTENSIONS = ("js", "jsx", "mjs", "cjs", "ts", "tsx", "mts", "cts", "vue", "svelte")
# Windows limits the length of a command line.
_FILES_AT_ONCE = 150


class TextCall(TypedDict):
    """A call that is given a text. The extracting tool decides whether its name is a keyword."""

    name: str
    line: int
    arguments: list[str | None]
    comments: list[str]


def _run(project: Path, files: Sequence[str]) -> bytes:
    command = find_command()
    if command is None:
        raise SiteError(
            f"{files[0]} may have messages, which only calmjs can read. {NOT_INSTALLED}"
        )
    result = subprocess.run(
        [*command, "messages", *files], cwd=project, env=command_variables(), capture_output=True
    )
    if result.returncode:
        raise SiteError(result.stderr.decode(errors="replace").strip().removeprefix("error: "))
    return result.stdout


@cache
def source_extensions(project: Path) -> set[str]:
    """Those of all that calmjs compiles to JavaScript, a plugin's languages included."""
    of_components = json.loads(_run(project, []))["extensions"] if find_command() else []
    return {*(f".{it}" for it in _BUILT_IN_EXTENSIONS), *of_components}


def may_have_messages(source: bytes, keywords: Collection[str]) -> bool:
    """Spares the parsing, and passes over a file that only shares an extension, such as a video."""
    # A keyword as short as `_` is in any file, so it counts only as a call.
    signs = ["calmjs/i18n", *(it if len(it) > 2 else f"{it}(" for it in keywords)]
    # Without its zero bytes, the ASCII of a file in UTF-16 reads as in UTF-8.
    text = source.replace(b"\0", b"")
    return any(sign.encode() in text for sign in signs)


def text_calls(project: Path, files: Sequence[str]) -> dict[str, list[TextCall]]:
    absolute = {file: os.path.abspath(file) for file in files}
    names = [*absolute.values()]
    found: dict[str, list[TextCall]] = {}
    for start in range(0, len(names), _FILES_AT_ONCE):
        found.update(json.loads(_run(project, names[start : start + _FILES_AT_ONCE]))["files"])
    return {file: found[name] for file, name in absolute.items()}


def as_plain_javascript(calls: Sequence[TextCall]) -> str:
    """A script of these calls alone, each at its line, which any release of xgettext can read."""
    lines = [""] * max((call["line"] for call in calls), default=0)
    for call in calls:
        comments = "".join(f"/* {it.replace('*/', '* /')} */ " for it in call["comments"])
        arguments = ", ".join(json.dumps(it, ensure_ascii=False) for it in call["arguments"])
        # A comment stands once on its line, though it comes with each call there.
        start = lines[call["line"] - 1] or comments
        lines[call["line"] - 1] = f"{start}{call['name']}({arguments}); "
    return "\n".join(lines) + "\n"


_BabelMessage = tuple[int, str, tuple[Optional[str], ...], list[str]]


def extract_for_babel(
    fileobj: IO[bytes], keywords: Collection[str], comment_tags: Collection[str], options: object
) -> Iterator[_BabelMessage]:
    """The method `calmjs` of a mapping file for `pybabel extract`."""
    if not may_have_messages(fileobj.read(), keywords):
        return
    tags = tuple(comment_tags)
    file = os.fspath(fileobj.name)
    for call in text_calls(project_folder(Path.cwd()), [file])[file]:
        if call["name"] in keywords:
            comments = call["comments"]
            # Babel keeps the comments from the first one that starts with a tag.
            for_translators = [*dropwhile(lambda line: not line.startswith(tags), comments)]
            yield call["line"], call["name"], tuple(call["arguments"]), for_translators
