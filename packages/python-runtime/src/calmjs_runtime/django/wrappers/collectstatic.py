"""Stops `collectstatic` before it changes anything, if browsers could not use what it would copy.

A finder is asked only after `--clear` has deleted the old files, and `call_command` skips the
system checks.

Tested on Django 4.2, 5.2 and 6.1.
"""

from __future__ import annotations

from functools import wraps

from django.contrib.staticfiles.management.commands.collectstatic import Command
from django.core.management import CommandError

from ..checks import collection_errors


def check_before_collecting() -> None:
    original = Command.collect

    @wraps(original)
    def collect(self: object) -> object:
        if errors := collection_errors():
            raise CommandError("\n".join(f"{it.msg} {it.hint or ''}".strip() for it in errors))
        return original(self)

    Command.collect = collect
