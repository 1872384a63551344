"""An output folder of a chosen shape. tests/serving.test.ts uses those that calmjs builds."""

import base64
import hashlib
import json
from html.parser import HTMLParser

from support import write_tree

ODD = 'l\'été "x" <b>&'


def integrity(content):
    return "sha384-" + base64.b64encode(hashlib.sha384(content).digest()).decode()


def write_site(folder, mark="0a1b2c3d4e"):
    def asset(name, extension="js"):
        return f"assets/{name}.{mark}.{extension}"

    manifest = {
        "home": {
            "file": asset("home"),
            "isEntry": True,
            "imports": ["_shared"],
            "css": [asset("home", "css")],
            "dynamicImports": ["_lazy"],
        },
        "maps/admin": {"file": asset("admin"), "isEntry": True, "imports": ["_shared", "home"]},
        "look": {"file": asset("look", "css"), "isEntry": True},
        ODD: {"file": asset(ODD), "isEntry": True},
        "_shared": {"file": asset("shared"), "imports": ["_deep"], "css": [asset("shared", "css")]},
        "_deep": {"file": asset("deep"), "imports": ["_shared"]},
        "_lazy": {"file": asset("lazy")},
    }
    names = [name for chunk in manifest.values() for name in (chunk["file"], *chunk.get("css", []))]
    files = {name: f"/* {name!a} */" for name in names}
    # Django's own rewriting takes the inner url() for a file, and fails.
    files[asset("look", "css")] = (
        "a{mask:url(\"data:image/svg+xml,<g fill='url(%23a)' mask='url(%23b)'/>\")}"
        f"b{{background:url(pin.{mark}.svg)}}"
    )
    files[asset("pin", "svg")] = "<svg/>"
    hashes = {name: {"integrity": integrity(text.encode())} for name, text in files.items()}
    record = {"format_version": 1, "calmjs_artifacts": {"manifest.json": {"files": hashes}}}
    return write_tree(
        folder,
        {
            **files,
            ".secret": "",
            "assets/.hidden/a.js": "",
            "calmjs_artifacts.json": json.dumps(record),
            "manifest.json": json.dumps(manifest),
        },
    )


def elements(html):
    """The attributes of each link and script, with its `kind` and `url`."""
    found = []

    class Parser(HTMLParser):
        def handle_starttag(self, tag, pairs):
            it = dict(pairs)
            kind = it.get("rel") or it.get("type") or tag
            found.append({**it, "kind": kind, "url": it.get("href") or it.get("src")})

    Parser().feed(html)
    return found


def outline(html):
    """As in `module home`."""
    return [f"{it['kind']} {it['url'].rpartition('/')[2].split('.')[0]}" for it in elements(html)]


HOME = [
    "stylesheet shared",
    "stylesheet home",
    "modulepreload deep",
    "modulepreload shared",
    "module home",
]
