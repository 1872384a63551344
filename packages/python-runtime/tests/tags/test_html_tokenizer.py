"""The tokenizer sees the same elements as a full parser, however the page is cut into pieces."""

import random

import html5lib
import pytest
from calmjs_runtime.html_tokenizer import Tokenizer, attributes_of

NAMES = ["script", "SCRIPT", "textarea", "TextArea", "title", "style", "xmp", "iframe", "noembed"]
BITS = [
    *(form.format(name) for name in NAMES for form in ("<{}>", "</{}>", "<{} a='>'/>", "</{} >")),
    *("<script>", "</script>", "<!--", "-->") * 3,
    *("--!>", "<!-->", "<!--->", "<!", "<?", "</", "<![CDATA[", "]]>", "<scripts>", "</scripts>"),
    *(
        "<p",
        "<p a=",
        "<p a = ",
        "<p =",
        " b",
        '"',
        '"',
        "'",
        "=",
        "/",
        ">",
        ">",
        "<",
        "-",
        " ",
        "\n",
    ),
    *("<svg><title/><style/></svg>", "é", "&lt;"),
    *("LINK",) * 12,
]


def found_in(pieces, names):
    tokenizer = Tokenizer(names)
    runs = [it.text for piece in pieces for it in tokenizer.feed(piece) if it.kind == "ours"]
    return [attributes_of(f"<{it}")["href"] for run in runs for it in run.split("<")[1:]]


def test_random_markup_is_read_as_html5lib_reads_it():
    chosen = random.Random(1)
    for _ in range(1500):
        pieces = [
            f'<link href="{index}" data-calmjs>' if bit == "LINK" else bit
            for index, bit in enumerate(chosen.choices(BITS, k=14))
        ]
        html = "".join(pieces)
        tree = html5lib.parse(f"<body>{html}", namespaceHTMLElements=False)
        if any(len(svg) != 2 for svg in tree.iter("{http://www.w3.org/2000/svg}svg")):
            continue
        links = [it for it in tree.iter("link") if {*it.attrib} == {"href", "data-calmjs"}]
        expected = [it.get("href") for it in links]
        assert found_in([html], ()) == expected, html
        assert found_in(html, None) == expected, html


def test_attributes_are_read_in_every_spelling():
    tag = """<A One=1 two = '>' one="no" bare three="&amp;"four=/x/>"""
    assert attributes_of(tag) == {"one": "1", "two": ">", "bare": "", "three": "&", "four": "/x/"}


@pytest.mark.parametrize(
    "bit", ["<a ", "<a b='' ", "<a b=c", "<!--", "<script>", "<", "<link ", " "]
)
def test_markup_with_no_end_does_not_take_for_ever(bit):
    assert found_in(['<link href="0" data-calmjs><p ' + bit * 50_000], ()) == ["0"]
