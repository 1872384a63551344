"""Everything that wraps a class of Django's or WhiteNoise's, where they offer no hook.

The classes are wrapped and not replaced, so that another application's subclass gains too. Each
module gives its reason, and the versions of Django on which the tests run it.
"""

from __future__ import annotations

from functools import cache
from importlib.util import find_spec

from .collectstatic import check_before_collecting
from .hashed_storage import keep_built_files_unchanged
from .jinja_backend import add_tags_to_jinja_backend
from .makemessages import skip_built_files_in_makemessages
from .media import pass_medium_to_entries
from .runserver import never_cache_dev_files
from .script_messages import read_scripts_in_makemessages
from .templates import follow_renderings
from .whitenoise import cache_built_files_for_good


@cache
def install_wrappers() -> None:
    check_before_collecting()
    keep_built_files_unchanged()
    skip_built_files_in_makemessages()
    read_scripts_in_makemessages()
    pass_medium_to_entries()
    never_cache_dev_files()
    follow_renderings()
    if find_spec("jinja2"):
        add_tags_to_jinja_backend()
    if find_spec("whitenoise"):
        cache_built_files_for_good()
