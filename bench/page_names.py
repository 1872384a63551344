"""The CPU time of a tag whose script uses 10 URLs and 50 messages, against one that uses none.

`npm run bench -- islands` runs it.
"""

from __future__ import annotations

import json
import struct
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from types import ModuleType

import django
from django.conf import settings
from django.template import engines
from django.test import RequestFactory, override_settings
from django.urls import include, path
from django.utils import translation

TAGS_A_ROUND, ROUNDS, LIMIT = 500, 15, 2
APPLICATIONS = [(10, 50), (2000, 20000)]
"""How many routes and messages each has."""
ISLAND = '{% calmjs_island "NAME" id=7 %}'
TAGS = [
    ("An entry", '{% calmjs "NAME" %}', 1),
    ("An island", ISLAND, 1),
    ("100 islands", ISLAND, 100),
]
HEADER = (
    "Content-Type: text/plain; charset=UTF-8\nPlural-Forms: nplurals=3; "
    "plural=n==1 ? 0 : n%10>=2 && n%10<=4 && (n%100<10 || n%100>=20) ? 1 : 2;\n"
)


def message(number: int) -> tuple[str, str, str]:
    """Its keys in a manifest and in a catalogue, and its translation. Each fifth is a plural."""
    text = f"Add item {number} to your basket"
    polish = f"Dodaj pozycję {number} do koszyka"
    if number % 5:
        return text, text, polish
    return f"{text}\0", f"{text}\0{text}s", "\0".join([polish] * 3)


def write_catalogue(file: Path, count: int) -> None:
    """A .mo file has a table of its keys and one of their translations, and then the texts."""
    entries = sorted([("", HEADER), *(message(number)[1:] for number in range(count))])
    texts = [entry[side].encode() for side in (0, 1) for entry in entries]
    head = struct.pack("<7I", 0x950412DE, 0, len(entries), 28, 28 + 8 * len(entries), 0, 0)
    offset = len(head) + 8 * len(texts)
    rows = []
    for text in texts:
        rows.append(struct.pack("<2I", len(text), offset))
        offset += len(text) + 1
    file.parent.mkdir(parents=True)
    file.write_bytes(head + b"".join(rows) + b"\0".join(texts) + b"\0")


def write_build(folder: Path) -> None:
    """Each entry and island has a stylesheet, and one chunk as a framework brings."""
    uses = {
        "urls": [f"shop:item{number}" for number in range(10)],
        "messages": [message(number)[0] for number in range(50)],
    }
    files = {"file": "assets/own.js", "css": ["assets/own.css"], "imports": ["_framework"]}
    manifest = {
        "calmjs:islands": {"file": "assets/islands.js"},
        "_framework": {"file": "assets/framework.js"},
        "none": {**files, "isEntry": True},
        "some": {**files, "isEntry": True, **uses},
        "island:none": files,
        "island:some": {**files, **uses},
    }
    (folder / "assets").mkdir()
    for name in ("islands.js", "framework.js", "own.js", "own.css"):
        (folder / "assets" / name).write_text("")
    (folder / "manifest.json").write_text(json.dumps(manifest))


def url_module(count: int) -> str:
    routes = [
        path(f"items{number}/<int:pk>/<slug:slug>/", print, name=f"item{number}")
        for number in range(count)
    ]
    module = sys.modules[f"urls{count}"] = ModuleType(f"urls{count}")
    vars(module)["urlpatterns"] = [path("shop/", include((routes, "shop")))]
    return module.__name__


def page_with(tag: str) -> Callable[[], str]:
    template = engines["django"].from_string("{% load calmjs %}" + tag)
    request = RequestFactory().get("/")
    return lambda: template.render({}, request)


def microseconds(pages: list[Callable[[], str]], count: int) -> list[float]:
    """The least time of each page, over rounds that take turns."""
    least = [float("inf")] * len(pages)
    for _ in range(ROUNDS):
        for index, render in enumerate(pages):
            start = time.process_time()
            for _ in range(count):
                render()
            least[index] = min(least[index], (time.process_time() - start) * 1e6 / count)
    return least


def measure(folder: Path, routes: int, messages: int) -> None:
    locale = folder / f"locale{messages}"
    write_catalogue(locale / "pl/LC_MESSAGES/djangojs.mo", messages)
    application = override_settings(ROOT_URLCONF=url_module(routes), LOCALE_PATHS=[locale])
    with application, translation.override("pl"):
        for label, tag, repeats in TAGS:
            pages = [page_with(tag.replace("NAME", name) * repeats) for name in ("none", "some")]
            if "Dodaj" not in pages[1]() or "items9/" not in pages[1]():
                sys.exit("the tag has not sent its URLs and messages")
            none, some = microseconds(pages, TAGS_A_ROUND // repeats)
            target = f"{LIMIT}x, **missed**" if some > LIMIT * none else f"{LIMIT}x"
            figures = f"{none:.0f} µs | {some:.0f} µs | {some / none:.2f}x | {target}"
            print(f"| {label} | {routes:,} routes, {messages:,} messages | {figures} |")


def main() -> None:
    settings.configure(
        INSTALLED_APPS=["django.contrib.staticfiles", "calmjs_runtime.django"],
        STATIC_URL="/static/",
        TEMPLATES=[{"BACKEND": "django.template.backends.django.DjangoTemplates"}],
    )
    django.setup()
    print("\n| Page | Application | With none | With 10 URLs and 50 messages | Ratio | Target |")
    print("| --- | --- | --- | --- | --- | --- |")
    with tempfile.TemporaryDirectory() as folder, override_settings(CALMJS_OUT_DIR=folder):
        write_build(Path(folder))
        for routes, messages in APPLICATIONS:
            measure(Path(folder), routes, messages)


if __name__ == "__main__":
    main()
