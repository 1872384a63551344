"""Follow a guide of the manual as its reader does. tests/support/guides.ts reads the same steps."""

import os
import re

from support import ROOT, UV, run, write_tree

# A file is a block after "Write `name`:". Commands are the blocks of `sh`.
STEP = re.compile(r"(?:[Ww]rite\s`(\S+)`:\n\n```\w*|^```sh)\n(.*?)^```$", re.MULTILINE | re.DOTALL)


def steps_of(guide):
    """Pairs of a file's name, empty for commands, and the text."""
    return STEP.findall((ROOT / "docs/guides" / guide).read_text("utf-8"))


def library_files():
    """What the guide to libraries writes before it goes back to the site."""
    steps = steps_of("library.md")
    end = next(index for index, (_, text) in enumerate(steps) if "cd ../shop" in text)
    return {name: text for name, text in steps[:end] if name}


def follow(guide, folder, env):
    path = os.pathsep.join([os.path.dirname(UV), os.environ["PATH"]])
    unaided = {"CALMJS_CLI": env["CALMJS_CLI"], "DIST": env["UV_FIND_LINKS"], "PATH": path}
    for name, text in steps_of(guide):
        if name:
            write_tree(folder, {name: text})
        else:
            run("sh", "-ec", text, cwd=folder, env=unaided)
