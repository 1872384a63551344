import { expect, test } from 'vitest';
import { joinInside } from './paths.js';
import { decodeText } from './text.js';

const TEXT = '{"a": "é€"}\r\n';
const wide = (text) => Buffer.from(text, 'utf16le');

test.for([
  ['UTF-8 with a BOM', Buffer.from(`\ufeff${TEXT}`)],
  ['UTF-16LE', wide(`\ufeff${TEXT}`)],
  ['UTF-16BE', wide(`\ufeff${TEXT}`).swap16()],
  ['UTF-16LE without a BOM', wide(TEXT)],
  ['UTF-16BE without a BOM', wide(TEXT).swap16()],
])('decodes %s', ([, bytes]) => {
  expect(decodeText(bytes, 'f')).toBe(TEXT);
});

test('names the line of a legacy byte', () => {
  expect(() => decodeText(Buffer.from('a\né', 'latin1'), 'f')).toThrow('f:2: not valid UTF-8');
});

test.for(['..', '../a', 'a/../../b', '..\\a', '/a', 'C:\\a', 'c:a', '', '.', 'a\0'])(
  '%j is not inside a folder',
  (name) => {
    expect(joinInside('/folder', name)).toBeUndefined();
  },
);
