import { expect, test } from 'vitest';
import { planManifest } from './managed-lines.js';

const wanting = (ranges) =>
  new Map(
    Object.entries(ranges).map(([name, range]) => [name, { section: 'dependencies', range }]),
  );
const manifest = (dependencies, managed) => ({
  dependencies,
  ...(managed && { calmjs: { managed } }),
});

test.for([
  ['adds', manifest({ b: '1' }), { a: '1' }, manifest({ a: '1', b: '1' }, { a: '1' })],
  ['updates', manifest({ a: '1' }, { a: '1' }), { a: '2' }, manifest({ a: '2' }, { a: '2' })],
  ['removes', manifest({ a: '1', b: '1' }, { a: '1' }), {}, manifest({ b: '1' })],
  ['restores', manifest({}, { a: '1' }), { a: '1' }, manifest({ a: '1' }, { a: '1' })],
  ['leaves a line without a record', manifest({ a: '3' }), { a: '1' }, manifest({ a: '3' })],
  ['leaves an edited line', manifest({ a: '3' }, { a: '1' }), {}, manifest({ a: '3' }, { a: '1' })],
  [
    'takes over what calmjs npm copied',
    { dependencies: { a: '1' }, calmjsCopied: { dependencies: { a: '1' } } },
    { a: '2' },
    manifest({ a: '2' }, { a: '2' }),
  ],
])('the plan %s', ([, before, wanted, after]) => {
  const { text, changes } = planManifest(JSON.stringify(before), wanting(wanted));
  expect(JSON.parse(text)).toEqual(after);
  expect(changes.length > 0).toBe(JSON.stringify(before) !== JSON.stringify(after));
  expect(planManifest(text, wanting(wanted))).toEqual({ text, changes: [] });
});

test('of a key that stands twice, the one that npm reads is edited', () => {
  const sections = '{"dependencies": {"a": "1"}, "dependencies": {"b": "1"}}';
  expect(JSON.parse(planManifest(sections, wanting({ c: '1' })).text)).toEqual(
    manifest({ b: '1', c: '1' }, { c: '1' }),
  );
  const lines =
    '{"dependencies": {"a": "1", "b": "1", "a": "2"}, "calmjs": {"managed": {"a": "2"}}}';
  expect(JSON.parse(planManifest(lines, wanting({ a: '3' })).text)).toEqual(
    manifest({ a: '3', b: '1' }, { a: '3' }),
  );
  expect(JSON.parse(planManifest(lines, wanting({})).text)).toEqual(manifest({ b: '1' }));
});

test('under dev no line is removed', () => {
  const before = JSON.stringify(manifest({ a: '1' }, { a: '1' }));
  expect(JSON.parse(planManifest(before, wanting({ b: '1' }), true).text)).toEqual(
    manifest({ a: '1', b: '1' }, { a: '1', b: '1' }),
  );
});
