"""Lets `makemessages -d djangojs` read TypeScript, JSX and components.

Django hands each file to xgettext as JavaScript, which loses the messages after an apostrophe in
JSX. It has no setting for the extensions, or for another reader. So xgettext is given a stand-in
for each such file, as it is for a template.

Tested on Django 4.2, 5.2 and 6.1.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import wraps
from pathlib import Path

from django.core.management import CommandError
from django.core.management.commands.makemessages import BuildFile, Command, TranslatableFile

from ...errors import SiteError
from ...names.extraction import (
    as_plain_javascript,
    may_have_messages,
    source_extensions,
    text_calls,
)
from ..site import project

_DOMAIN = "djangojs"


class _StandIn(BuildFile):
    # Django 4.2 would have xgettext read all files as C, if this were true from the start.
    is_templatized = False

    def __init__(self, command: Command, translatable: TranslatableFile, code: str) -> None:
        super().__init__(command, _DOMAIN, translatable)
        self.work_path = f"{self.path}.messages"
        self._code = code

    def preprocess(self) -> None:
        Path(self.work_path).write_text(self._code, "utf-8", "replace")

    def postprocess_messages(self, msgs: str) -> object:
        # For such a file, Django puts the source's name in place of the stand-in's.
        self.is_templatized = True
        return super().postprocess_messages(msgs)

    def cleanup(self) -> None:
        Path(self.work_path).unlink(missing_ok=True)


def _stand_ins(command: Command, files: Sequence[TranslatableFile]) -> dict[str, str]:
    extensions = source_extensions(project())
    options = (it.partition("=") for it in command.xgettext_options)
    own_keywords = [value.partition(":")[0] for name, _, value in options if name == "--keyword"]
    keywords = ["gettext", "_", *filter(None, own_keywords)]
    stand_ins: dict[str, str] = {}
    wanted = []
    for path in (file.path for file in files if Path(file.path).suffix in extensions):
        # A plain script that does not use calmjs is read as it is without calmjs.
        is_plain = path.endswith(".js")
        if may_have_messages(Path(path).read_bytes(), () if is_plain else keywords):
            wanted.append(path)
        elif not is_plain:
            stand_ins[path] = ""
    calls = text_calls(project(), wanted)
    return {**stand_ins, **{path: as_plain_javascript(calls[path]) for path in wanted}}


def read_scripts_in_makemessages() -> None:
    original_handle = Command.handle
    original_process_files = Command.process_files

    @wraps(original_handle)
    def handle(self: Command, *args: object, **options: object) -> object:
        try:
            if options["domain"] == _DOMAIN and not options["extensions"]:
                options["extensions"] = sorted(source_extensions(project()))
            return original_handle(self, *args, **options)
        except SiteError as error:
            raise CommandError(str(error)) from None

    @wraps(original_process_files)
    def process_files(self: Command, file_list: Sequence[TranslatableFile]) -> object:
        if self.domain == _DOMAIN:
            stand_ins = _stand_ins(self, file_list)

            def build_file(command: Command, domain: str, file: TranslatableFile) -> BuildFile:
                if file.path in stand_ins:
                    return _StandIn(command, file, stand_ins[file.path])
                return type(self).build_file_class(command, domain, file)

            self.build_file_class = build_file
        return original_process_files(self, file_list)

    Command.handle = handle
    Command.process_files = process_files
