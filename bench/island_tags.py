"""The CPU time of 1,000 island tags, against 1,000 `json_script`s of the same values."""

from __future__ import annotations

import json
import tempfile
import time
from pathlib import Path

import django
from django.conf import settings
from django.template import engines
from django.test import override_settings

COUNT, ROUNDS, LIMIT = 1000, 25, 2
PROPS: dict[str, dict[str, object]] = {
    "one number": {"id": 7},
    "a product": {"id": 7, "name": "Walking boots", "price": "89.00", "tags": ["new", "sale"]},
    "50 rows": {"stops": [{"name": f"Stop {n}", "at": [51.5, -0.12]} for n in range(50)]},
}


def write_build(folder: Path) -> None:
    """An island with a stylesheet, and two chunks as a framework brings."""
    manifest = {
        "calmjs:islands": {"file": "assets/islands.0a1b2c3d4e.js"},
        "island:Cart": {
            "file": "assets/Cart.0a1b2c3d4e.js",
            "css": ["assets/Cart.0a1b2c3d4e.css"],
            "imports": ["_react", "_runtime"],
        },
        "_react": {"file": "assets/react.0a1b2c3d4e.js"},
        "_runtime": {"file": "assets/runtime.0a1b2c3d4e.js"},
    }
    (folder / "assets").mkdir()
    for chunk in manifest.values():
        (folder / str(chunk["file"])).write_text("")
    (folder / "assets/Cart.0a1b2c3d4e.css").write_text("")
    (folder / "manifest.json").write_text(json.dumps(manifest))


def measure(props: dict[str, object]) -> list[float]:
    """The least milliseconds of each, over rounds that take turns."""
    templates = [
        engines["django"].from_string(
            "{% load calmjs %}{% for props in all %}" + tag + "{% endfor %}"
        )
        for tag in ('{% calmjs_island "Cart" props %}', '{{ props|json_script:"cart" }}')
    ]
    least = [float("inf")] * 2
    for _ in range(ROUNDS):
        for index, template in enumerate(templates):
            start = time.process_time()
            template.render({"all": [props] * COUNT, "csp_nonce": "0a1b2c3d4e0a1b2c3d4e"})
            least[index] = min(least[index], (time.process_time() - start) * 1000)
    return least


def main() -> None:
    settings.configure(
        INSTALLED_APPS=["django.contrib.staticfiles", "calmjs_runtime.django"],
        STATIC_URL="/static/",
        TEMPLATES=[{"BACKEND": "django.template.backends.django.DjangoTemplates"}],
    )
    django.setup()
    print(f"\n| {COUNT} tags, each with | Islands | `json_script` | Ratio | Target |")
    print("| --- | --- | --- | --- | --- |")
    with tempfile.TemporaryDirectory() as folder, override_settings(CALMJS_OUT_DIR=folder):
        write_build(Path(folder))
        for name, props in PROPS.items():
            ours, theirs = measure(props)
            ratio = ours / theirs
            target = f"{LIMIT}x, **missed**" if ratio > LIMIT else f"{LIMIT}x"
            print(f"| {name} | {ours:.1f} ms | {theirs:.1f} ms | {ratio:.2f}x | {target} |")


if __name__ == "__main__":
    main()
