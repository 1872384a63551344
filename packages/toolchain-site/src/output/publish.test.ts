import { mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { publishSite } from './publish.js';

test("the last two builds stay, and a file that is not calmjs's is never removed", () => {
  const folder = mkdtempSync(path.join(tmpdir(), 'calmjs-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const publish = (...names) =>
    publishSite(
      folder,
      names.join(),
      names.map((name) => ({ name, content: name })),
    );
  const scripts = () => readdirSync(folder).filter((name) => name.endsWith('.js'));
  writeFileSync(path.join(folder, 'own.js'), '');

  expect([publish('a.js', 'b.js'), publish('a.js', 'b.js'), publish('a.js', 'c.js')]).toEqual([
    3, 0, 2,
  ]);
  expect(scripts()).toEqual(['a.js', 'b.js', 'c.js', 'own.js']);
  publish('d.js');
  publish('d.js');
  expect(scripts()).toEqual(['a.js', 'c.js', 'd.js', 'own.js']);
});
