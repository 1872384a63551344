import { expect, test } from 'vitest';
import type { SourceFile } from '../../site/site.js';
import { runPasses } from './run-passes.js';
import { styledComponentIds } from './styled-components.js';

const IMPORT = "import styled, { styled as s, css } from 'styled-components';";

/** Runs the code with a stand-in for the library, and gives the ids that it has been given. */
async function idsIn(code: string, hasServerIslands = true): Promise<string[]> {
  const text = IMPORT + code;
  const source = { text, file: 'a.js', extension: '.js', site: { hasServerIslands } };
  const edited = await runPasses(source as SourceFile, [styledComponentIds]);
  const ids: string[] = [];
  const styled: object = new Proxy(() => styled, {
    get: (_, name) =>
      name === 'withConfig'
        ? ({ componentId }: { componentId: string }) => ids.push(componentId) && styled
        : styled,
  });
  new Function('styled', 's', 'css', edited.slice(IMPORT.length))(styled, styled, styled);
  return ids;
}

test('each styled component gets an id of its own, which every compilation repeats', async () => {
  const code = 'styled.a``; s(styled.b({}))``; styled.i.attrs({})``;';
  const ids = await idsIn(code);
  expect(new Set([...ids, ...(await idsIn('styled.a``'))]).size).toBe(5);
  expect(await idsIn(code)).toEqual(ids);
  expect(await idsIn(code, false)).toEqual([]);
});

test('what makes no component is left alone', async () => {
  const code = 'css`a`.b; styled.a ?? 0; styled.default.a; ((styled) => styled.a``)(s);';
  expect(await idsIn(code)).toEqual([]);
});
