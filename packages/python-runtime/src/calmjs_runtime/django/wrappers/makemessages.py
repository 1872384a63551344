"""Keeps `makemessages` out of the output folder and of node_modules.

Django has no setting for the folders to ignore.

Tested on Django 4.2, 5.2 and 6.1.
"""

from __future__ import annotations

import glob
import os
from contextlib import suppress
from functools import wraps

from django.core.management.commands.makemessages import Command

from ..site import current_site


def skip_built_files_in_makemessages() -> None:
    original = Command.handle

    @wraps(original)
    def handle(self: object, *args: object, **options: object) -> object:
        given = options["ignore_patterns"]
        if options["use_default_ignore_patterns"] and isinstance(given, (list, tuple)):
            # Django's own defaults skip .calmjs, as they do every dot folder.
            patterns = [*given, "node_modules"]
            # There is no relative path to a folder on another drive.
            with suppress(ValueError):
                output = os.path.relpath(os.path.realpath(current_site().folder))
                patterns.append(os.path.join(glob.escape(output), "*"))
            options["ignore_patterns"] = patterns
        return original(self, *args, **options)

    Command.handle = handle
