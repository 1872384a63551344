import { expect, test } from 'vitest';
import {
  extractValues,
  filter,
  JavaScriptError,
  listImports,
  minify,
  parse,
  walk,
} from './index.js';

test('reads scripts and modules, with positions and optional comments', () => {
  expect(parse('with (a) return;')).toMatchObject({ sourceType: 'script' });
  expect(parse('a')).not.toHaveProperty('comments');
  expect(parse('/* c */\nexport const a = 1;', { comments: true })).toMatchObject({
    sourceType: 'module',
    comments: [{ value: ' c ' }],
    body: [{ range: [8, 27], loc: { start: { line: 2, column: 0 } } }],
  });
});

test('an error has the file, line, column and a code frame', () => {
  expect(() => parse("import 'a';\nlet b = ;", { file: 'f.js' })).toThrow(
    expect.objectContaining({
      file: 'f.js',
      line: 2,
      column: 9,
      frame: "  1 | import 'a';\n  2 | let b = ;\n    |         ^",
    }),
  );
});

test('walks in source order, and can skip a subtree', () => {
  const program = parse('x: switch (a) { case b: f(() => c); }');
  expect(filter(program, (node) => node.type === 'Identifier').map(({ name }) => name)).toEqual([
    'x',
    'a',
    'b',
    'f',
    'c',
  ]);
  const parents = [];
  walk(program, (node, parent) => {
    if (node.type === 'Identifier') parents.push(parent.type);
    return node.type !== 'CallExpression';
  });
  expect(parents).toEqual(['LabeledStatement', 'SwitchStatement', 'SwitchCase']);
});

test.for([parse, minify, listImports, extractValues])(
  '%o refuses nesting that is too deep',
  (read) => {
    const attempt = () => read(`a = ${'['.repeat(50_000)}${']'.repeat(50_000)}`);
    expect(attempt).toThrow(JavaScriptError);
    expect(attempt).toThrow('nested too deeply');
  },
);
