"""Make `makemessages` and `runserver` treat the output folder as it needs.

Their classes are wrapped, not replaced, so that another application's version of them gains too.
"""

from __future__ import annotations

import glob
import os
from contextlib import suppress
from functools import cache

from django.contrib.staticfiles.handlers import StaticFilesHandlerMixin
from django.core.management.commands.makemessages import Command as MakeMessages
from django.http import HttpRequest, HttpResponse

from ..dev_server import DEV_PREFIX
from .site import PREFIX, current_site


def _skip_in_makemessages() -> None:
    usual = MakeMessages.handle

    def handle(self: object, *args: object, **options: object) -> object:
        given = options["ignore_patterns"]
        if options["use_default_ignore_patterns"] and isinstance(given, (list, tuple)):
            # Django's own defaults skip .calmjs, as they do every dot folder.
            patterns = options["ignore_patterns"] = [*given, "node_modules"]
            with suppress(ValueError):  # It is on another drive.
                output = os.path.relpath(os.path.realpath(current_site().folder))
                patterns.append(os.path.join(glob.escape(output), "*"))
        return usual(self, *args, **options)

    MakeMessages.handle = handle


def _never_cache_in_runserver() -> None:
    usual = StaticFilesHandlerMixin.serve

    def serve(self: object, request: HttpRequest) -> HttpResponse:
        if f"/{PREFIX}{DEV_PREFIX}" not in request.path:
            return usual(self, request)
        # That date is in whole seconds, and a file may be saved twice in one.
        request.META.pop("HTTP_IF_MODIFIED_SINCE", None)
        response = usual(self, request)
        response["Cache-Control"] = "no-cache"
        return response

    StaticFilesHandlerMixin.serve = serve


@cache
def adapt_dev_tools() -> None:
    _skip_in_makemessages()
    _never_cache_in_runserver()
