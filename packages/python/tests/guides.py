"""Follow a page of the manual as its reader does."""

import os
import re

from support import ROOT, UV, run, write_tree

# A file is a block under a line that has only its name. Commands are the blocks of `sh`.
STEP = re.compile(r"^(?:`(\S+)`\n\n```\w*|```sh)\n(.*?)^```$", re.MULTILINE | re.DOTALL)


def steps_of(page):
    """Pairs of a file's name, empty for commands, and the text."""
    return STEP.findall((ROOT / "docs" / page).read_text("utf-8"))


def follow(page, folder, env):
    path = os.pathsep.join([os.path.dirname(UV), os.environ["PATH"]])
    for name, text in steps_of(page):
        if name:
            write_tree(folder, {name: text})
        else:
            script = text.replace("/path/to/clone/dist", env["UV_FIND_LINKS"])
            unaided = {"CALMJS_CLI": env["CALMJS_CLI"], "PATH": path}
            run("sh", "-ec", script, cwd=folder, env=unaided)
