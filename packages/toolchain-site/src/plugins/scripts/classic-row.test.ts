import { expect, test } from 'vitest';
import { isClassic, readRow } from './classic-row.js';

test.each([
  ["'use classic';", true],
  ['#!/x\n/* a */ "use strict"\n"use classic"\n@decorated class A {}', true],
  ["// 'use classic'\nimport 'a';", false],
  ["import 'a'; 'use classic';", false],
  ["const text: string = 'use classic';", false],
])('%j is classic: %s', (text, expected) => {
  expect(isClassic(text)).toBe(expected);
});

test('its own code stays where it is written, on its lines and as strict as it is', () => {
  const text = "'use classic'; 'use strict';\nvar a; var b;\nimport 'x'; import 'y';\nb = 1";
  expect(readRow('a.js', text)).toEqual([
    { code: "'use strict';\nvar a; var b;" },
    { request: 'x' },
    { request: 'y' },
    { code: "'use strict';\n\n\nb = 1" },
  ]);
});

test.each(['https://cdn.example/a.js', '//cdn.example/a.css', '/jsi18n/', '/jsi18n/?v=1'])(
  'the address %s is refused, since no tag would load it',
  (address) => {
    expect(() => readRow('a.js', `'use classic';\nimport '${address}';`)).toThrow(
      `a.js:2: ${address} is an address`,
    );
  },
);
