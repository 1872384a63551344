"""`Site`, which reads an output folder."""

import sys
from urllib.parse import unquote

import pytest
from built_site import HOME, ODD, elements, integrity, outline, write_site
from calmjs_runtime import Site, SiteError
from support import write_tree


def test_each_file_comes_once_in_order_with_its_integrity(folder):
    site = Site(folder, "/s")
    assert outline(site.tags("home")) == HOME
    assert outline(site.tags("maps/admin", "look", "home", "home")) == [
        *HOME[:2],
        "stylesheet look",
        *HOME[2:4],
        "module admin",
        "module home",
    ]
    recorded = site.tags("home", "look", ODD, nonce='n"<')
    for it in elements(recorded):
        file = folder / unquote(it["url"].removeprefix("/s/"))
        assert (it["integrity"], it["nonce"]) == (integrity(file.read_bytes()), 'n"<')
    (folder / "calmjs_artifacts.json").unlink()
    assert site.tags("home", "look", ODD, nonce='n"<') == recorded


def test_a_name_is_spelt_as_a_browser_would(folder):
    (script,) = elements(Site(folder, 'https://cdn.test/a"b/').tags(ODD))
    name = "l'%C3%A9t%C3%A9%20%22x%22%20%3Cb%3E&.0a1b2c3d4e.js"
    assert script["url"] == f'https://cdn.test/a"b/assets/{name}'


def test_errors_say_what_to_run(folder, tmp_path):
    site = Site(folder, "/")
    for name in ("hom", "_shared", None):
        with pytest.raises(SiteError, match=r"no entry .*it has home, .*run `calmjs build`"):
            site.tags(name)
    with pytest.raises(SiteError, match="Did you mean 'home'"):
        site.tags("home.ts")
    with pytest.raises(SiteError, match=r"not built.*Run `calmjs build`"):
        Site(tmp_path, "/").tags("home")
    for text in (
        "",
        "[]",
        '{"a": 1}',
        '{"a": {"file": 1}}',
        '{"a": {"file": "a", "imports": ["b"]}}',
    ):
        write_tree(folder, {"manifest.json": text})
        with pytest.raises(SiteError, match=r"cannot read manifest.json.*calmjs build --force"):
            site.tags("home")


def test_files_are_read_once_for_each_build(folder):
    opened = []
    sys.addaudithook(lambda event, it: event == "open" and opened.append(str(it[0])))
    following, fixed = Site(folder, "/"), Site(folder, "/", reload=False)
    pages = {site.tags("home") for site in (following, fixed) for _ in range(100)}
    assert len(pages) == 1
    assert len([name for name in opened if name.startswith(str(folder))]) == 4
    write_site(folder, "ffffffffff")
    assert "home.ffffffffff.js" in following.tags("home")
    assert fixed.tags("home") in pages


def test_only_the_builds_own_files_are_offered(folder):
    site = Site(folder, "/")
    write_tree(folder.parent, {"outside.js": ""})
    assert site.file(f"assets/{ODD}.0a1b2c3d4e.js").is_file()
    refused = ["", "assets", ".secret", "assets/.hidden/a.js", "calmjs_artifacts.json", "a\0"]
    refused += ["../outside.js", "assets/../../outside.js", str(folder.parent / "outside.js")]
    assert [name for name in [*refused, "x" * 5000] if site.file(name)] == []
