"""Keeps browsers from caching the files of `calmjs dev`, whose names do not change with an edit.

`runserver` serves static files before any middleware sees the request.

Tested on Django 4.2, 5.2 and 6.1.
"""

from __future__ import annotations

from functools import wraps

from django.contrib.staticfiles.handlers import StaticFilesHandlerMixin
from django.http import HttpRequest, HttpResponse

from ...dev_server import DEV_PREFIX
from ..site import PREFIX


def never_cache_dev_files() -> None:
    original = StaticFilesHandlerMixin.serve

    @wraps(original)
    def serve(self: object, request: HttpRequest) -> HttpResponse:
        if f"/{PREFIX}{DEV_PREFIX}" not in request.path:
            return original(self, request)
        # That date is in whole seconds, and a file may be saved twice in one.
        request.META.pop("HTTP_IF_MODIFIED_SINCE", None)
        response = original(self, request)
        response["Cache-Control"] = "no-cache"
        return response

    StaticFilesHandlerMixin.serve = serve
