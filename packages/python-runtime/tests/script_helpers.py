"""Runs the real `calmjs/urls` and `calmjs/i18n` in Node.js, on the data that a tag has written."""

import json
import random
import subprocess
from html.parser import HTMLParser

from support import ROOT, write_tree

HELPERS = ROOT / "packages/toolchain-site/dist/client-text/names/helpers.js"
RUNNER = """
import { readFileSync } from 'node:fs';
const { default: source } = await import(process.argv[1]);
const helpers = await import(`data:text/javascript,${encodeURIComponent(source)}`);
const results = JSON.parse(readFileSync(0, 'utf8')).map(([data, calls]) => {
  globalThis[Symbol.for('calmjs.page')] = { data };
  return calls.map(([name, ...given]) => {
    try {
      return helpers[name](...given);
    } catch {
      return null;
    }
  });
});
process.stdout.write(JSON.stringify(results));
"""


def call_helpers(pages):
    """Each page is its HTML and a list of calls. A call that throws gives None."""
    question = json.dumps([(data_in(html), calls) for html, calls in pages])
    command = ["node", "--disallow-code-generation-from-strings", "--input-type=module", "-e"]
    answer = subprocess.run(
        [*command, RUNNER, HELPERS.as_uri()], input=question.encode(), stdout=-1, check=True
    )
    return json.loads(answer.stdout)


def data_in(html):
    found = []

    class Parser(HTMLParser):
        def handle_starttag(self, tag, pairs):
            found.extend(value for name, value in pairs if name == "data-calmjs-names")

    Parser().feed(html)
    return found


def write_build(folder, **uses):
    """A build whose entry `home` and island `Cart` use these `urls` and `messages`."""
    manifest = {
        "home": {"file": "assets/a.js", "isEntry": True, **uses},
        "plain": {"file": "assets/a.js", "isEntry": True},
        "island:Cart": {"file": "assets/a.js", "isIsland": True, **uses},
        "calmjs:islands": {"file": "assets/a.js"},
    }
    return write_tree(folder, {"manifest.json": json.dumps(manifest), "assets/a.js": ""})


_PIECES = [
    *"ab-_Z09./\\%?#&=+ :@\n\r\t'\"<[é名٣😀\u2028\x85$",
    "//",
    "..",
    "%2F",
    "evil.example",
    "$&",
]
_FITTING = [
    0,
    7,
    42,
    2024,
    123456,
    -3,
    "007",
    "a",
    "a-b",
    "ab/cd",
    "png",
    "éa",
    "aa",
    "//evil.example",
]
_UUID = "0a1b2c3d-0a1b-4c3d-8a1b-0a1b2c3d4e5f"


def any_value(rng):
    if rng.random() < 0.6:
        return rng.choice([*_FITTING, _UUID, 2.5, 0.1, True])
    return "".join(rng.choices(_PIECES, k=rng.randrange(5)))


def url_calls(keys_by_name, count, seed=1, positional=False):
    """Mostly the arguments that a name takes, and now and then one more or one less."""
    rng = random.Random(seed)
    calls = []
    for _ in range(count):
        name = rng.choice(sorted(keys_by_name))
        keys = [key for key in keys_by_name[name].split() if rng.random() < 0.85]
        keys += ["q&é"] if rng.random() < 0.1 else []
        given = {key: any_value(rng) for key in keys}
        calls.append(
            ["url", name, [*given.values()] if positional and rng.random() < 0.2 else given]
        )
    return calls


def differences(calls, ours, theirs):
    return [it for it in zip(calls, ours, theirs) if it[1] != it[2]]
