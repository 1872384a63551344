from __future__ import annotations

import argparse
import os
import subprocess
import sys
from collections.abc import Sequence

from django.core.management import BaseCommand, CommandError

from ....command import NOT_INSTALLED, command_variables, find_command
from ...site import configured_out_dir, project


def _command_line(arguments: Sequence[str]) -> list[str]:
    program = find_command()
    if program is None:
        raise CommandError(f"calmjs-runtime serves a site but cannot build one. {NOT_INSTALLED}")
    words = list(arguments)
    command = next((word for word in words if not word.startswith("-")), None)
    out_dir = configured_out_dir()
    names_out_dir = any(word.startswith("--out-dir") for word in words)
    if out_dir and command in ("build", "dev") and not names_out_dir:
        words.insert(words.index(command) + 1, f"--out-dir={out_dir}")
    return [*program, *words]


class Command(BaseCommand):
    help = "Runs calmjs in the project's folder, as in: manage.py calmjs build"
    # A failed check must not stop the command that would mend it.
    requires_system_checks = ()

    def add_arguments(self, parser: argparse.ArgumentParser) -> None:
        parser.add_argument("args", nargs=argparse.REMAINDER, help="the arguments of calmjs")

    def run_from_argv(self, argv: list[str]) -> None:
        # Django has acted on these two. The rest, -v and --help too, are calmjs's.
        parser = argparse.ArgumentParser(add_help=False, allow_abbrev=False)
        parser.add_argument("--settings")
        parser.add_argument("--pythonpath")
        try:
            command = _command_line(parser.parse_known_args(argv[2:])[1])
        except CommandError as error:
            sys.exit(f"CommandError: {error}")
        variables = command_variables()
        os.chdir(project())
        if os.name != "nt":
            # It replaces this process, so that a signal meant for `calmjs dev` reaches it.
            os.execve(command[0], command, variables)
        sys.exit(subprocess.call(command, env=variables))

    def handle(self, *args: str, **options: object) -> None:
        code = subprocess.call(_command_line(args), cwd=project(), env=command_variables())
        if code:
            raise CommandError(f"calmjs {' '.join(args)} failed", returncode=code)
