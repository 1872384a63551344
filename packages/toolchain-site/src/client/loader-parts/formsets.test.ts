import { expect, test } from 'vitest';
// biome-ignore lint/style/noRestrictedImports: The element needs a real browser.
import { openWithLoader } from '../../../../../tests/support/islands.js';

/** Like a function island, it cannot take new props, and `more` makes a field from the old ones. */
const FIELD = `export default (root, { name }) => {
  root.more = () => root.append(Object.assign(document.createElement('input'), { name }));
  root.more();
  return { unmount() {} };
};`;

/** Like the admin's, these change only the attributes `id` and `name`. */
const SCRIPT = `function renumber(row, from, to) {
  for (const it of [row, ...row.querySelectorAll('*')]) for (const key of ['id', 'name'])
    if (it[key]) it[key] = it[key].replace(from, to);
  return row;
}
const copy = (row, from, to) => document.forms[0].append(renumber(row.cloneNode(true), from, to));
const fields = () => [...document.querySelectorAll('calmjs-root input')].map((it) => it.name + '=' + it.value);
const propsIn = (it) => JSON.parse(it.querySelector('calmjs-island').getAttribute('props'));`;

const island = (name, more) =>
  `<calmjs-island name="Field" files="component.js" props='${JSON.stringify({ name, ...more })}'></calmjs-island>`;
const formset = (prefix) => `<input name="${prefix}-TOTAL_FORMS">`;
const row = (prefix, inside = '') =>
  `<div class="${prefix}"><input name="${prefix}-id"><p>${island(`${prefix}-note`)}</p>${inside}</div>`;
const at = (prefix) => `document.querySelector('.${prefix}')`;

async function openForm(html) {
  const form = `<script>${SCRIPT}</script><form>${html}</form>`;
  const { page, sees } = await openWithLoader(form, FIELD);
  return { page, sees, hasFields: (...fields) => sees('fields()').toEqual(fields) };
}

test('a row keeps what was typed through renumbering, and only names change in its props', async () => {
  const others = {
    id: '#id_line-1-note',
    text: 'see line-1-note',
    far: 'line-10-a',
    of: 'a-line-1',
  };
  const { page, hasFields } = await openForm(
    `${formset('line')}${row('line-0')}<div id="line-1" class="line-1">${island('line-1-note', others)}</div>${row('line-__prefix__')}`,
  );
  await hasFields('line-0-note=', 'line-1-note=');
  await page.fill('[name=line-1-note]', 'typed');
  await page.evaluate(`${at('line-0')}.remove(); renumber(${at('line-1')}, 'line-1', 'line-0');
    copy(${at('line-__prefix__')}, '__prefix__', 1)`);
  await hasFields('line-0-note=typed', 'line-1-note=');
  expect(await page.evaluate(`propsIn(${at('line-1')})`)).toEqual({
    ...others,
    name: 'line-0-note',
    id: '#id_line-0-note',
  });
  await page.evaluate("document.querySelector('calmjs-root').more()");
  await hasFields('line-0-note=typed', 'line-0-note=', 'line-1-note=');
});

test('a row may be copied from a live one, from a <template> or as HTML', async () => {
  const { page, hasFields } = await openForm(
    `${formset('line')}${row('line-0')}<template>${row('line-__prefix__')}</template>`,
  );
  await hasFields('line-0-note=');
  await page.evaluate(`const template = document.querySelector('template');
    copy(${at('line-0')}, 'line-0', 'line-1');
    copy(template.content.firstChild, '__prefix__', 2);
    document.forms[0].insertAdjacentHTML('beforeend', template.innerHTML.replaceAll('__prefix__', 3))`);
  await hasFields('line-0-note=', 'line-1-note=', 'line-2-note=', 'line-3-note=');
});

test('each level of a nested prefix follows its own row', async () => {
  const inner = 'a-__prefix__-b-__prefix__';
  const { page, sees, hasFields } = await openForm(
    formset('a') + row('a-__prefix__', formset('a-__prefix__-b') + row(inner)),
  );
  await page.evaluate(`copy(${at('a-__prefix__')}, 'a-__prefix__', 'a-1')`);
  await hasFields('a-1-note=');
  await page.evaluate(`const outer = document.forms[0].lastChild;
    outer.append(renumber(outer.lastChild.cloneNode(true), 'b-__prefix__', 'b-1'))`);
  await hasFields('a-1-note=', 'a-1-b-1-note=');
  await page.fill('[name=a-1-b-1-note]', 'typed');
  await page.evaluate("renumber(document.forms[0].lastChild, 'a-1', 'a-0')");
  await hasFields('a-0-note=', 'a-0-b-1-note=typed');
  await sees('propsIn(document.forms[0].lastChild.lastChild).name').toBe('a-0-b-1-note');
});

test("an empty form stays as it is, under the admin's and nested-admin's word for it", async () => {
  const nested = row('a-__prefix__', formset('a-empty-b'));
  const byId = `<p id="a-empty">${island('a-__prefix__-text')}</p>`;
  const { page, hasFields } = await openForm(formset('a') + nested + byId + row('a-0'));
  await hasFields('a-0-note=');
  expect(await page.evaluate("propsIn(document.getElementById('a-empty')).name")).toBe(
    'a-__prefix__-text',
  );
});

test('an island outside the rows, or in what is no formset, keeps its props', async () => {
  const { page, hasFields } = await openForm(
    `${formset('line')}${row('line-0')}${island('line-__prefix__-note')}<div id="sku-1">${island('sku-1-red')}</div>`,
  );
  await hasFields('line-0-note=', 'line-__prefix__-note=', 'sku-1-red=');
  await page.evaluate(`document.getElementById('sku-1').id = 'sku-2';
    copy(${at('line-0')}, 'line-0', 'line-1')`);
  await hasFields('line-0-note=', 'line-__prefix__-note=', 'sku-1-red=', 'line-1-note=');
});
