"""`url` against `reverse`, the plurals against `gettext`, and the extraction of messages."""

import json
import os
import shutil
from urllib.parse import urljoin, urlsplit

import pytest
from django_project import SOURCE
from script_helpers import call_helpers, data_in, differences, url_calls, write_build
from support import ROOT, run, write_tree

URLS = r"""
from django.conf.urls.i18n import i18n_patterns
from django.urls import include, path, re_path, register_converter

class Year:
    regex = "[0-9]{4}"
    def to_python(self, value): return int(value)
    def to_url(self, value): return str(value).zfill(4) if str(value).isascii() and str(value).isdigit() else str(value)

class Secret(Year):
    def to_url(self, value): return str(int(value) * 31 + 1000)

register_converter(Year, "year")
register_converter(Secret, "secret")
view = lambda request, **_: None
inner = [path("<slug:slug>/", view, name="leaf")]
shop = [path("<int:pk>/", view, name="item"), path("in/", include((inner, "inner")))]
urlpatterns = [
    path("s/<str:a>/<uuid:id>", view, name="two"),
    path("y/<year:y>/", view, name="year"),
    path("x/<secret:pk>/", view, name="secret"),
    path("é b+(c)/", view, {"key": "SECRET"}, name="still"),
    path("blog/", view, {"page": 7}, name="blog"),
    path("blog/<int:page>/", view, name="blog"),
    path("blog/<int:page>/<slug:tag>/", view, name="blog"),
    path("k/a/", view, {"kind": "a"}, name="kind"),
    path("k/aa/", view, {"kind": "aa"}, name="kind"),
    re_path(r"^w/(?P<word>[\w.@+-]+)/(?:p(?P<n>\d{1,3})/)?$", view, name="word"),
    re_path(r"^u/(\d+)-(.+)\.txt$", view, name="unnamed"),
    re_path(r"^o/(?P<a>[^\W\d]\S*?|\s)/(?P<b>(?i:PNG)|(?!a)\D*\b)\Z", view, name="odd"),
    re_path(r"^r/(?P<a>(?P<one>[a-z])(?P=one))", view, name="again"),
    path("one/<str:owner>/", include((shop, "shop"), namespace="first")),
    path("two/<str:owner>/", include((shop, "shop"), namespace="second")),
    path("<path:rest>", view, name="all"),
    path("hidden-door/", view, name="staff"),
    *i18n_patterns(path("l/<int:pk>/", view, name="local")),
]
"""
KEYS = {
    **{"two": "a id", "year": "y", "still": "", "blog": "page tag", "kind": "kind", "all": "rest"},
    **{"word": "word n", "unnamed": "_0 _1", "odd": "a b", "again": "a", "local": "pk"},
    **{"shop:item": "owner pk", "first:item": "owner pk", "shop:inner:leaf": "owner slug"},
    **{"nothing": "", "no:item": ""},
}
REVERSE = """
from types import SimpleNamespace
from django.urls import reverse, set_script_prefix
from django.utils import translation
pages = []
for prefix, language, app in [("/", "en", None), ("/a é.b/", "pt-br", "first"), ("/", "en", "second")]:
    set_script_prefix(prefix)
    def attempt(_, name, given):
        try:
            return reverse(name, current_app=app, **{"args" if isinstance(given, list) else "kwargs": given})
        except Exception:
            return None
    with translation.override(language):
        request = SimpleNamespace(resolver_match=SimpleNamespace(namespace=app))
        html = render('{% calmjs "home" %}', request=request)
        pages.append([html, [attempt(*call) for call in json.load(open("calls.json"))]])
print(json.dumps(pages))
"""


def test_url_gives_what_reverse_does(project):
    calls = url_calls(KEYS, 2500, positional=True)
    write_tree(project.root, {"urls.py": URLS, "calls.json": json.dumps(calls)})
    write_build(project.out, urls=[*KEYS, "secret"])
    project.set('ROOT_URLCONF, DEBUG = "urls", True')
    pages = json.loads(project.script(REVERSE))
    secrets = [["url", "secret", {"pk": 1234}], ["url", "secret", {"pk": "1031"}]]
    answers = call_helpers([(html, calls + secrets) for html, _ in pages])
    for (html, theirs), ours in zip(pages, answers):
        assert differences(calls, ours, theirs) == []
        assert {call[1] for call, it in zip(calls, ours) if it} == KEYS.keys() - {
            "nothing",
            "no:item",
        }
        assert {urlsplit(urljoin("https://here/", it)).netloc for it in ours if it} == {"here"}
        assert "hidden-door" not in html and "SECRET" not in html
    # A browser cannot run the converter, so it takes only the text that the address shows.
    assert answers[0][-2:] == [None, "/x/1031/"]

    write_build(project.out, urls=["shop:inner:leaf", "second:item", "shop:iten"])
    report = project.manage("check --fail-level WARNING", ok=False)
    assert report.count("calmjs.W003") == 1
    assert "named 'shop:iten', which is used by home, Cart" in report
    assert "Did you mean 'shop:item'?" in report


PLURALS = """
import gettext, pathlib, shutil
from django.utils import translation
locales = pathlib.Path(django.__file__).parent / "conf/locale"
pages = []
for catalogue in sorted(locales.glob("*/LC_MESSAGES/django.mo")):
    target = pathlib.Path("locale", catalogue.relative_to(locales)).with_name("djangojs.mo")
    target.parent.mkdir(parents=True)
    shutil.copy(catalogue, target)
for folder in sorted(pathlib.Path("locale").iterdir()):
    theirs = gettext.translation("djangojs", "locale", [folder.name])
    with translation.override(translation.to_language(folder.name)):
        calls = json.load(open("calls.json"))
        pages.append([folder.name, render('{% calmjs_island "Cart" %}'), [getattr(theirs, name)(*given) for name, *given in calls]])
print(json.dumps(pages))
"""


def test_the_plurals_of_every_language_are_those_of_gettext(project):
    plurals = [("%(size)d byte", "%(size)d bytes"), ("%(num)d week", "%(num)d weeks")]
    counts = [*range(130), 1000, 1001, 1011, 10**6, 2 * 10**6, 10**6 + 1]
    calls = [["ngettext", *forms, count] for forms in plurals for count in counts]
    calls += [["gettext", "Monday"], ["pgettext", "alt. month", "May"], ["gettext", "constructor"]]
    write_tree(project.root, {"calls.json": json.dumps(calls)})
    keys = [f"{singular}\0" for singular, _ in plurals]
    write_build(project.out, messages=[*keys, "Monday", "alt. month\x04May", "constructor"])
    project.set('LOCALE_PATHS, DEBUG = [BASE_DIR / "locale"], True')
    pages = json.loads(project.script(PLURALS))
    answers = call_helpers([(html, calls) for _, html, _ in pages])
    for (language, _, theirs), ours in zip(pages, answers):
        assert differences(calls, ours, theirs) == [], language
    assert len(pages) > 90
    rules = {str(json.loads(data_in(html)[0])["rules"]) for _, html, _ in pages}
    assert len(rules) > 20


def compile_catalogue(file, rule, entries):
    assert shutil.which("msgfmt"), "This test needs GNU gettext, as from `apt install gettext`."
    header = f"Content-Type: text/plain; charset=UTF-8\\nPlural-Forms: {rule};\\n"
    write_tree(file.parent, {"in.po": f'msgid ""\nmsgstr "{header}"\n\n{entries}'})
    run("msgfmt", file.parent / "in.po", "-o", file)


def plural(singular, *forms):
    rows = "".join(f'msgstr[{index}] "{form}"\n' for index, form in enumerate(forms))
    return f'msgid "{singular}"\nmsgid_plural "many"\n{rows}\n'


def test_catalogues_of_apps_packages_and_the_main_language_count_in_turn(project):
    hostile = "</template></script><!-- ' &amp; $& %s"
    catalogues = {
        "locale/pl": ("nplurals=2; plural=n>4", f'msgid "own"\nmsgstr "{hostile}"\n\n' + plural("a", "a0", "a1")),
        "app/locale/pl": ("nplurals=3; plural=n/2%3", 'msgid "own"\nmsgstr "app"\n\n' + plural("b", "b0", "b1", "b2")),
        "acme/locale/pl": ("nplurals=2; plural=!(n-5)", 'msgid "own"\nmsgstr "x"\n\n' + plural("c", "c0", "c1")),
        "locale/de": ("nplurals=2; plural=n!=1", 'msgid "d"\nmsgstr "de"\n\n' + plural("c", "x", "x")),
    }  # fmt: skip
    for folder, (rule, entries) in catalogues.items():
        compile_catalogue(project.root / folder / "LC_MESSAGES/djangojs.mo", rule, entries)
    installed = {
        "app/__init__.py": "",
        "acme/__init__.py": "raise SystemExit('imported')",
        "acme-1.dist-info/METADATA": "Name: acme\nVersion: 1\n",
        "acme-1.dist-info/entry_points.txt": "[calmjs.frontend]\nacme = acme.frontend\n",
    }
    write_tree(project.root, installed)
    write_build(project.out, messages=["", "own", "a", "a\0", "b\0", "c\0", "d", "menu\x04a\0"])
    project.set('LOCALE_PATHS, LANGUAGE_CODE, DEBUG = [BASE_DIR / "locale"], "de", True')
    project.set('INSTALLED_APPS += ["app"]')
    tags = '{% calmjs "home" %}{% calmjs_island "Cart" %}{% calmjs_island "Cart" %}'
    polish = project.render('{% load i18n %}{% language "pl" %}' + tags + "{% endlanguage %}")
    english = project.render('{% load i18n %}{% language "en" %}' + tags + "{% endlanguage %}")
    assert len(data_in(polish)) == 1
    assert data_in(project.render('{% calmjs "plain" %}{% calmjs "home" only="css" %}')) == []
    calls = [["gettext", "own"], ["gettext", "a"], ["gettext", "d"], ["gettext", ""]]
    calls += [["ngettext", name, "many", 5] for name in "abc"]
    calls += [["npgettext", "menu", "a", "many", 5], ["interpolate", "%s, %s", ["$&", "%s"]]]
    calls += [["interpolate", "%(a)s %s", {"a": 1}, True]]
    assert call_helpers([(polish, calls), (polish + english, calls)]) == [
        [hostile, "a0", "de", "", "a1", "b2", "c1", "a1", "$&, %s", "1 %s"],
        ["own", "a", "d", "", "many", "many", "many", "many", "$&, %s", "1 %s"],
    ]


CART = """\ufeffimport { gettext as t, npgettext } from 'calmjs/i18n';\r
export default <T,>({ n }: { n: number }) => <p>It's {t('First')}\r
  {/* Translators: a verb */}\r
  <b title={t("Sec" + 'ond é\\n')}>isn't it {npgettext('cart', '%s item', `%s items`, n)}</b></p>;
"""


@pytest.mark.wrappers("script_messages")
def test_makemessages_finds_the_messages_of_every_script(project):
    assert shutil.which("xgettext"), "This test needs GNU gettext, as from `apt install gettext`."
    sources = {
        "frontend/islands/Cart.tsx": CART,
        "frontend/old.js": "\n\ngettext('Global');",
        "media/film.ts": "G@\x11 <not typescript",
        "locale/.keep": "",
    }
    write_tree(project.root, sources)
    variables = {
        "PYTHONPATH": os.pathsep.join([str(SOURCE), str(ROOT / "packages/python/src")]),
        "CALMJS_CLI": str(ROOT / "packages/cli/bin/calmjs.js"),
    }
    project.manage("makemessages -d djangojs -l de", **variables)
    catalogue = project.root / "locale/de/LC_MESSAGES/djangojs.po"
    text = catalogue.read_text()
    assert '#: frontend/islands/Cart.tsx:2\nmsgid "First"' in text
    assert '#. Translators: a verb\n#: frontend/islands/Cart.tsx:4\nmsgid "Second é\\n"' in text
    assert 'msgctxt "cart"\nmsgid "%s item"\nmsgid_plural "%s items"' in text
    assert '#: frontend/old.js:3\nmsgid "Global"' in text
    assert os.listdir(project.root / "frontend/islands") == ["Cart.tsx"]

    write_tree(project.root, {"frontend/islands/Cart.tsx": CART + "\nconst = ;"})
    fault = project.manage("makemessages -d djangojs -l de", ok=False, **variables)
    assert "Cart.tsx:6: Unexpected token" in fault and "Traceback" not in fault
    assert catalogue.read_text() == text
