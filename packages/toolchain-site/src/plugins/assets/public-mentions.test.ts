// biome-ignore-all lint/suspicious/noTemplateCurlyInString: the strings are source code
import { expect, test } from 'vitest';
import { parseScript } from '../scripts/parse.js';
import { canMake, mentionsIn } from './public-mentions.js';

const read = (code: string) => mentionsIn(parseScript(code, '.js')?.nodes ?? []);

test.each([
  ['`/flags/${name}.svg`', true],
  ["'/flags/' + name + '.svg?v=1'", true],
  ["'/flags/'.concat(a, '/').concat(b)", false],
  ["'/flags/'.concat(name, '.svg')", true],
  ['`<img src="/${kind}/${name}.svg">`', true],
  ["'/flags/' + id + '/'", false],
  ['`/flags/${name}.png`', false],
  ['`/${a}/${b}`', false],
  ["'/flags/'", false],
  ['new URL(`/flags/${name}.svg`, import.meta.url)', false],
])('%s can be /flags/no.svg: %s', (code, expected) => {
  const computed = read(code).filter(({ parts }) => parts.length > 1);
  expect(computed.some(({ parts }) => canMake(parts, '/flags/no.svg'))).toBe(expected);
});

test('an address may have spaces, and a service worker is told apart', () => {
  const code = `f('<img src="/my logo.svg">'); navigator.serviceWorker?.register('/sw.js')`;
  expect(read(code)).toMatchObject([
    { parts: ['/my'], isServiceWorker: false },
    { parts: ['/my logo.svg'], isServiceWorker: false },
    { parts: ['/sw.js'], isServiceWorker: true },
  ]);
});
