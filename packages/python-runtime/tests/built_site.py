"""An output folder of a chosen shape. tests/deploying/serving.test.ts uses those that calmjs builds."""

import base64
import hashlib
import json
import threading
from contextlib import contextmanager
from html.parser import HTMLParser
from http.server import BaseHTTPRequestHandler, HTTPServer

import jinja2
from calmjs_runtime.jinja import add_tag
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
        "old": {
            "file": asset("menu"),
            "isEntry": True,
            "isClassic": True,
            "scripts": [asset("jquery"), asset("menu")],
            "css": [asset("menu", "css")],
        },
        "island:Cart": {
            "file": asset("Cart"),
            "isIsland": True,
            "reservedProps": ["key"],
            "imports": ["_shared"],
            "css": [asset("Cart", "css")],
        },
        f"island:{ODD}": {"file": asset(f"{ODD} island"), "isIsland": True},
        "calmjs:islands": {"file": asset("islands")},
        "public:maps/pin.svg": {"file": asset("pin", "svg")},
    }
    names = [
        name
        for chunk in manifest.values()
        for name in (chunk["file"], *chunk.get("css", []), *chunk.get("scripts", []))
    ]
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


def distribution(name, requires=(), artifacts=(), record=None):
    folder = f"{name}-1.0.dist-info"
    headers = "".join(f"Requires-Dist: {line}\n" for line in requires)
    return {
        f"{folder}/METADATA": f"Name: {name}\nVersion: 1.0\n{headers}",
        **{f"{folder}/calmjs_artifacts/{file}": f"/* {name} */" for file in artifacts},
        **(
            {f"{folder}/calmjs_artifacts.json": json.dumps({"calmjs_artifacts": record})}
            if record
            else {}
        ),
    }


def render(site, text, is_async=False, **variables):
    environment = jinja2.Environment(autoescape=True, enable_async=is_async)
    add_tag(environment, site)
    return environment.from_string(text).render(variables)


def elements(html):
    """The attributes of each link and script, with its `kind` and `url`."""
    found = []

    class Parser(HTMLParser):
        def handle_starttag(self, tag, pairs):
            if tag not in ("link", "script"):
                return
            it = dict(pairs)
            kind = it.get("rel") or it.get("type") or tag
            found.append({**it, "kind": kind, "url": it.get("href") or it.get("src")})

    Parser().feed(html)
    return found


def islands(html):
    """The attributes of each island, with its props parsed."""
    found = []

    class Parser(HTMLParser):
        def handle_starttag(self, tag, pairs):
            if tag == "calmjs-island":
                found.append({**dict(pairs), "props": json.loads(dict(pairs)["props"])})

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
CART = [
    "module islands",
    "preload shared",
    "preload Cart",
    "modulepreload deep",
    "modulepreload shared",
    "modulepreload Cart",
]


@contextmanager
def answering(body, asked=None):
    """A loopback server that gives this JSON, and adds each request's query to `asked`."""

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            if asked is not None:
                asked.append(self.path.removeprefix("/__calmjs__/entries"))
            self.send_response(200)
            self.end_headers()
            self.wfile.write(json.dumps(body).encode())

        def log_message(self, *_):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}"
        finally:
            server.shutdown()


def write_dev_site(folder, token="t"):
    """The files of `calmjs dev`. Gives its answer."""
    text = (write_site(folder / f"dev-{token}", "live") / "manifest.json").read_text()
    return {
        "token": token,
        "names": {"entries": ["home", "look", "broken"], "islands": ["Cart"]},
        "manifest": json.loads(text.replace('"assets/', f'"dev-{token}/assets/')),
        "failure": None,
    }


def announce(folder, origin, token="t", **more):
    content = {"format_version": 1, "origin": origin, "token": token, **more}
    return write_tree(folder, {".calmjs-dev.json": json.dumps(content)}) / ".calmjs-dev.json"
