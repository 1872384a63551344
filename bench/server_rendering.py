"""The time of Django pages whose islands the server renders. server-rendering.mjs runs this."""

from __future__ import annotations

import re
import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import median

import django
import requests
from calmjs_runtime import Site
from django.conf import settings
from django.template import engines
from django.test import override_settings

FRAMEWORKS = ("React", "Vue", "Svelte")
SECONDS_EACH, ROUNDS, FIRST_RENDERS = 0.6, 6, 9
LIST = (
    '<ul>{% for row in rows %}<li class="row"><a href="/items/{{ row.id }}/">{{ row.name }}</a>'
    "<span>{{ row.price }}</span></li>{% endfor %}</ul>"
)
Work = Callable[[], str]


def rows(count: int) -> list[dict[str, object]]:
    return [{"id": n, "name": f"Boots & laces {n}", "price": f"{n}.50"} for n in range(count)]


def page(body: str, row_count: int, times: int = 1) -> Work:
    template = engines["django"].from_string("{% load calmjs %}" + body * times)
    return partial(template.render, {"rows": rows(row_count)})


def island_page(name: str, row_count: int, times: int = 1) -> Work:
    work = page(f'{{% calmjs_island "{name}" rows=rows %}}', row_count, times)
    # The frameworks differ from the template only in their marks for hydration.
    if page(LIST, row_count)() not in re.sub("<!--.*?-->", "", work()):
        sys.exit(f"the island {name} does not write the template's HTML")
    return work


def samples(work: Work, seconds: float) -> list[float]:
    taken: list[float] = []
    end = time.perf_counter() + seconds
    while (start := time.perf_counter()) < end:
        work()
        taken.append((time.perf_counter() - start) * 1000)
    return taken


def compare(*works: Work) -> list[float]:
    """The median milliseconds of each, over rounds that take turns, once they are warm."""
    taken: list[list[float]] = [[] for _ in works]
    for work in works:
        samples(work, SECONDS_EACH)
    for _ in range(ROUNDS):
        for index, work in enumerate(works):
            taken[index] += samples(work, SECONDS_EACH / ROUNDS)
    return [*map(median, taken)]


def first_render(folder: str, name: str) -> float:
    """A new site reads its manifest, starts Node.js and loads the framework."""
    taken = []
    for _ in range(FIRST_RENDERS):
        site, start = Site(folder, "/static/"), time.perf_counter()
        site.island(name, rows=rows(50))
        taken.append((time.perf_counter() - start) * 1000)
    return median(taken)


def renderer_megabytes(folder: str) -> str:
    """The resident memory of a React renderer that has been kept busy. Only Linux tells it."""
    site = Site(folder, "/static/")
    samples(partial(site.island, "React", rows=rows(50)), 5)
    children = Path("/proc/thread-self/children")
    if not children.exists():
        return "not measured"
    status = Path(f"/proc/{children.read_text().split()[-1]}/status").read_text()
    whole, own = (int(re.findall(rf"{it}:\s*(\d+)", status)[0]) for it in ("VmRSS", "RssAnon"))
    return f"{whole / 1024:.0f} MB, of which {own / 1024:.0f} MB is not shared with others"


def print_table(*table: tuple[str, ...]) -> None:
    print()
    for cells in (table[0], ("---",) * len(table[0]), *table[1:]):
        print(f"| {' | '.join(cells)} |")


def ratio_row(label: str, ours: float, theirs: float, target: float) -> tuple[str, ...]:
    missed = ", **missed**" if ours / theirs > target else ""
    figure = f"{ours:.2f} ms against {theirs:.2f} ms, {ours / theirs:.2f}x"
    return label, figure, f"{target:g}x{missed}"


def targets(small: str, large: str, port: str) -> None:
    session = requests.Session()
    session.trust_env = False
    job = {"island": "React", "props": {"rows": rows(50)}}
    ours, service, template = compare(
        island_page("React", 50),
        lambda: session.post(f"http://127.0.0.1:{port}/", json=job).content.decode(),
        page(LIST, 50),
    )
    crowded, alone = compare(
        *(partial(Site(it, "/").island, "React", rows=rows(1)) for it in (large, small))
    )
    first = first_render(small, "React")
    print_table(
        ("The whole tag, for a React list of 50 rows", "Measured", "Target"),
        ratio_row("Against the same bundle behind HTTP, with `requests`", ours, service, 0.5),
        ratio_row("Against a Django template that writes the same HTML", ours, template, 1),
        ("A worker's first render", f"{first:.0f} ms", "150 ms" + ", **missed**" * (first > 150)),
        ratio_row("One row, on a site of 200 more islands against none", crowded, alone, 1.1),
        ("The renderer's memory", renderer_megabytes(small), ""),
    )


def sizes(small: str) -> None:
    table: list[tuple[str, ...]] = [("A page with", *FRAMEWORKS, "Django's template")]
    cases = [("1 row", 1, 1), ("50 rows", 50, 1), ("1,000 rows", 1000, 1)]
    for label, row_count, times in [*cases, ("100 islands of 1 row", 1, 100)]:
        islands = [island_page(name, row_count, times) for name in FRAMEWORKS]
        taken = compare(*islands, page(LIST, row_count, times))
        table.append((label, *(f"{it:.2f} ms" for it in taken)))
    firsts = (f"{first_render(small, name):.0f} ms" for name in FRAMEWORKS)
    print_table(*table, ("A worker's first render", *firsts, ""))


def main(small: str, large: str, port: str) -> None:
    settings.configure(
        INSTALLED_APPS=["django.contrib.staticfiles", "calmjs_runtime.django"],
        STATIC_URL="/static/",
        TEMPLATES=[{"BACKEND": "django.template.backends.django.DjangoTemplates"}],
    )
    django.setup()
    with override_settings(CALMJS_OUT_DIR=small):
        targets(small, large, port)
        sizes(small)


if __name__ == "__main__":
    main(*sys.argv[1:])
