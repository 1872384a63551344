import { encode } from '@jridgewell/sourcemap-codec';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { GLUE, sharesOf } from './shares.js';

const SOURCES = ['/a.js', '/b.js', 'generated'];

test('each source gets the bytes of its own runs, whatever their characters', () => {
  const run = fc.tuple(fc.nat(2), fc.string({ unit: fc.constantFrom('a', 'é', '€', '😀') }));
  fc.assert(
    fc.property(fc.array(fc.array(run)), (lines) => {
      const expected = new Map<string, number>();
      const segments = lines.map((runs) => {
        let column = 0;
        // The line's end belongs to no source.
        return [...runs, [2, '\n'] as const].map(([index, text]) => {
          const file = index === 2 ? GLUE : (SOURCES[index] ?? '');
          if (text) expected.set(file, (expected.get(file) ?? 0) + Buffer.byteLength(text));
          column += text.length;
          return [column - text.length, index, 0, 0] as [number, number, number, number];
        });
      });
      const code = lines.map((runs) => `${runs.map(([, text]) => text).join('')}\n`).join('');
      const map = { sources: SOURCES, mappings: encode(segments) };
      expect(sharesOf(code, map, new Map())).toEqual(expected);
    }),
    { seed: 25 },
  );
});

test("a gap in a stylesheet's map belongs to the source before it", () => {
  const map = {
    sources: ['/a.css', '/b.css'],
    mappings: encode([[[3], [6, 1, 0, 0], [9]], []]),
  };
  expect(Object.fromEntries(sharesOf('a{}b{}c{}d{}\ne{}', map, new Map(), true))).toEqual({
    '/a.css': 6,
    '/b.css': 10,
  });
});
