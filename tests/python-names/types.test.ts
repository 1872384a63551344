// `check --types` with Python's classes, URL names and the templates' island tags.
import { readFileSync } from 'node:fs';
import { execa } from 'execa';
import { expect } from 'vitest';
import { ROOT, test, tool } from '../support/sandbox.js';
import { project } from '../support/site.js';

const env = { CALMJS_PYTHON: tool('python'), PYTHONPATH: `${ROOT}/packages/python-runtime/src` };
const fixture = (name) => readFileSync(`${import.meta.dirname}/${name}`, 'utf8');

async function findings(box) {
  const { stdout, stderr } = await box.start('check --types --json', { env });
  const all = JSON.parse(stdout || expect.fail(stderr)).findings;
  return all
    .filter(({ check }) => check === 'types')
    .map(({ message, fix }) => `${message} ${fix}`);
}

/** A line that ends in "no" has to be reported, and no other. */
const markedLines = (files) =>
  Object.entries(files).flatMap(([name, text]) =>
    text
      .split('\n')
      .flatMap((line, index) => (/\bno\W*$/.test(line) ? `${name}:${index + 1}` : [])),
  );
const placesIn = (messages) => [...new Set(messages.map((it) => /^\S*?:\d+/.exec(it)?.[0] ?? it))];

const EXACT = `import type { Box, Circle, Guarded, Page, Product, Record, Shape, Size, Square } from '@py/schemas';
declare const [product, record, page, shape]: [Product, Record, Page<Circle>, Shape];
const texts: string[] = [product.price, product.label, product.address, record.items[0], record.key, page.rows[0].line_width];
const numbers: number[] = [product.at, product.undocumented, product.tags[0], record.id, record.rights];
if (shape.kind === 'square') shape.sideLength + (shape.inner?.line_width ?? '');
product.cost; // no
product.note.length; // no
product.price * 2; // no
product.anything.a; // no
page.next?.rows[0].lineWidth; // no
(shape as Square).side_length; // no
record.options.when.length; // no
record.by_size.s[0]; // no
record.count; // no
const size: Size = 'SMALL'; // no
const box: Box<Size> = { items: [3] }; // no
(null! as Guarded).secret; // no
import type { Absent } from '@py/schemas'; // no`;

const URLS = `import { url } from 'calmjs/urls';
import { interpolate, ngettext } from 'calmjs/i18n';
url('item', { pk: 3 }) + url('item', ['3']) + url('cart') + interpolate(ngettext('a', 'b', 1), [1]);
url('itme', { pk: 3 }); // no
url('item'); // no
url('item', { id: 3 }); // no
url('item', { pk: 'three' }); // no
url('cart', { pk: 3 }); // no`;

const FAULTY = `import type { Fine, Order } from '@py/faulty'; // no
import type { Late } from '@py/faulty'; // no
import type { Upload } from '@py/faulty'; // no
import type { Item } from '@py/broken'; // no
import type { Other } from '@py/absent'; // no
export const all = (order: Order, item: Item, fine: Fine) => order.any + item.any + fine.a;`;

const FAULTY_MODULE = `from __future__ import annotations
import dataclasses, io, typing, pydantic
if typing.TYPE_CHECKING:
    from decimal import Decimal
print("a module may print")
@dataclasses.dataclass
class Fine:
    a: int
@dataclasses.dataclass
class Line:
    tags: set[str]
@dataclasses.dataclass
class Order:
    lines: list[Line]
@dataclasses.dataclass
class Late:
    price: Decimal
class Upload(pydantic.BaseModel, arbitrary_types_allowed=True):
    content: io.BytesIO | None
`;

test("Python's classes and URLs have the types of what is sent", async ({ box }) => {
  const scripts = {
    'frontend/exact.ts': EXACT,
    'frontend/urls.ts': URLS,
    'frontend/faulty.ts': FAULTY,
    'frontend/doc.js':
      "// @ts-check\n/** @type {import('@py/plain').Size} */\nexport const size = 2; // no",
  };
  project(box, { 'entries/home.ts': '' }, [], '[tool.calmjs]\napp = "app:site"\n');
  box.write({
    ...scripts,
    'schemas.py': fixture('schemas.py'),
    'samples.py': fixture('samples.py'),
    'plain.py': 'import enum\nSize = enum.Enum("Size", "small")',
    'faulty.py': FAULTY_MODULE,
    'broken.py': '\nraise KeyError("SECRET_KEY")',
    'app.py':
      'from calmjs_runtime import Site\nsite = Site(".", "/", urls={"item": "/{pk:int}", "cart": "/c"})',
  });
  const sent = await execa(tool('python'), ['samples.py'], { cwd: box.work, env });
  box.write({ 'frontend/sent.ts': sent.stdout });

  const messages = await findings(box);
  expect(placesIn(messages).sort(), messages.join('\n')).toEqual(markedLines(scripts).sort());
  for (const words of [
    'faulty.Order.lines.tags is of the type set',
    'faulty.Late.price has an annotation that cannot be evaluated',
    'faulty.Upload.content is of the type BytesIO',
    "cannot import broken: KeyError: 'SECRET_KEY' (broken.py:2)",
    "No module named 'absent' Check the name",
  ])
    expect(messages.join('\n')).toContain(words);
  // Editors get the names too, without the rule that refuses any other.
  const { files } = box.json('.calmjs/types/tsconfig.json');
  expect(files.filter((name) => name.includes('url'))).toEqual(['./urls.d.ts']);
  expect(box.read('.calmjs/types/urls.d.ts')).toContain('"cart"');
});

const DJANGO = `{% load calmjs %}
{% calmjs_island "Plain" name="a" size=2 load="idle" nonce=nonce as html %}
{% calmjs_island "Plain" props %}{% calmjs_island "Plain" name=_("a") size=n|add:1 %}{% calmjs_island name a=1 %}
{% calmjs_island "Plain" size=2 %}{# no #}
{% calmjs_island "Plain" props colour=1 %}{# no #}
{% calmjs_island_block "Plain" name=None %}{% endcalmjs_island_block %}{# no #}
{% calmjs_island "Bare" %}{% calmjs_island "Loose" label=1 %}{% calmjs_island "Either" b=1 %}
{% calmjs_island "Bare" a=1 %}{# no #}
{% calmjs_island "Either" %}{# no #}
{% calmjs_island "Jsx" tone="dark" %}{% calmjs_island "Class" n=1 %}
{% calmjs_island "Jsx" tone="drak" %}{# no #}
{% calmjs_island "Class" %}{# no #}`;

const JINJA = `{{ calmjs_island("Plain", name="a" ~ b, size=-1, rows=[{"id": 1}, {"id": n}]) }}
{{ calmjs_island("Plain", **props) }}{{ calmjs_island("Plain", rows=[{"id": {"a": 1}}], name="a") }}
{{ calmjs_island("Plain", name="a", rows=[{"id": true}]) }}{# no #}
{% call calmjs_island("Plain", size=a == b) %}{% endcall %}{# no #}`;

// tests/site/types.test.ts has the tags of Vue and Svelte, whose checkers it installs anyway.
test('island tags are held against their components', async ({ box }) => {
  const templates = { 'templates/a.html': DJANGO, 'templates/b.jinja': JINJA };
  project(box, {
    'package.json': { dependencies: { preact: '^10' } },
    'islands/Plain.ts':
      'export default (_: HTMLElement, props: { name: string; size?: number; rows?: { id: number }[] }) => {};',
    'islands/Bare.ts': 'export default (_: HTMLElement) => {};',
    'islands/Loose.js': 'export default (element, { label, other }) => {};',
    'islands/Either.ts': 'export default (_: HTMLElement, props: { a: 1 } | { b: 1 }) => {};',
    'islands/Jsx.tsx': "export default ({ tone }: { tone: 'dark' | 'light' }) => <p>{tone}</p>;",
    'islands/Class.tsx':
      "import { Component } from 'preact';\nexport default class extends Component<{ n: number }> { render() { return null; } }",
  });
  box.write(templates);
  const messages = await findings(box);
  expect(placesIn(messages).sort(), messages.join('\n')).toEqual(markedLines(templates).sort());
  expect(messages.slice(0, 3)).toEqual([
    'templates/a.html:4: the island Plain is not given name, which it requires ',
    'templates/a.html:5: the island Plain takes no prop colour ',
    "templates/a.html:6: the island Plain cannot take this name: Type 'null' is not assignable to type 'string'. ",
  ]);
});
