// The manual's links lead somewhere, and its lists are those of the program.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { GLOBAL_FLAGS } from '../../packages/cli/src/arguments/common-flags.js';
import { builtInCommands } from '../../packages/cli/src/commands/index.js';
import { ROOT, test as testInBox } from '../support/sandbox.js';

const PAGES = [
  'README.md',
  'CHANGELOG.md',
  ...readdirSync(path.join(ROOT, 'docs'), { recursive: true })
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];
const read = (page) => readFileSync(path.join(ROOT, page), 'utf8');
const proseOf = (page) => read(page).replace(/^ *```[\s\S]*?^ *```$/gm, '');

/** As GitHub makes them. */
const anchorsOf = (page) =>
  proseOf(page)
    .match(/(?<=^#+ ).*/gm)
    .map((heading) => heading.toLowerCase().replace(/[^\p{L}\p{N} _-]/gu, ''))
    .map((words) => words.replaceAll(' ', '-'));

function linksOf(page) {
  const prose = proseOf(page).replace(/(`+).+?\1/g, '');
  return [...prose.matchAll(/(?:\]\(|src=")(?!https?:)([^)"#]*)(?:#([^)"]*))?/g)].map(
    ([, file, anchor]) => ({ target: file ? path.join(path.dirname(page), file) : page, anchor }),
  );
}

test('every link and anchor leads somewhere', () => {
  const broken = PAGES.flatMap((page) =>
    linksOf(page)
      .filter(
        ({ target, anchor }) =>
          !existsSync(path.join(ROOT, target)) || (anchor && !anchorsOf(target).includes(anchor)),
      )
      .map(({ target, anchor = '' }) => `${page} -> ${target}#${anchor}`),
  );
  expect(broken).toEqual([]);
});

test('the README lists every page', () => {
  const listed = ['README.md', ...linksOf('README.md').map(({ target }) => target)];
  expect(PAGES.filter((page) => !listed.includes(page))).toEqual([]);
});

test('every path that the page on architecture names is there', () => {
  const tops = [...readdirSync(path.join(ROOT, 'packages')), 'tests', 'locks'];
  const named = proseOf('docs/internals/architecture.md')
    .match(/(?<=`)[\w-]+\/[\w./-]*(?=`)/g)
    .filter((name) => tops.includes(name.split('/')[0]));
  const isThere = (name) => ['.', 'packages'].some((top) => existsSync(path.join(ROOT, top, name)));
  expect(named.length).toBeGreaterThan(30);
  expect(named.filter((name) => !isThere(name))).toEqual([]);
});

test('the page of commands has every command and flag, and no other flag', async () => {
  const withChildren = (command) => [command, ...(command.subcommands ?? []).flatMap(withChildren)];
  const commands = (await builtInCommands()).flatMap(withChildren);
  const offered = [GLOBAL_FLAGS, ...commands.map(({ flags = {} }) => flags)]
    .flatMap(Object.entries)
    .filter(([, { hidden }]) => !hidden)
    .flatMap(([name, { alias = [] }]) => [name, alias].flat())
    .map((name) => (name.length === 1 ? `-${name}` : `--${name}`));
  const page = read('docs/reference/commands.md');
  const described = page.replace(/ -- --offline/, '').match(/(?<=[` ])--?[a-zA-Z][\w-]*/g);
  expect(new Set(described)).toEqual(new Set(offered));
  const lacks = ({ name }) => !new RegExp(`\`calmjs (\\w+ )?${name}\\b`).test(page);
  expect(commands.filter(lacks)).toEqual([]);
});

testInBox('the page on configuration has every key of [tool.calmjs]', async ({ box }) => {
  box.write({ 'pyproject.toml': '[tool.calmjs]\nzzzzzzzz = 1' });
  const { stderr } = await box.fails('graph', ['It takes']);
  const keys = /It takes (.*)\./.exec(stderr)[1].split(', ');
  const page = read('docs/reference/configuration.md').replaceAll('_', '-');
  expect(keys.filter((key) => !page.includes(`\`${key}\``))).toEqual([]);
});
