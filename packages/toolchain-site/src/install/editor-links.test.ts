import { existsSync, mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { linkedFolders, linkForEditors } from './editor-links.js';

test("a folder with a node_modules of its own is named, but kept out of npm's reach", () => {
  const top = mkdtempSync(path.join(tmpdir(), 'calmjs-'));
  onTestFinished(() => rmSync(top, { recursive: true }));
  const [root, plain, installed] = ['site', 'plain', 'installed'].map((it) => path.join(top, it));
  for (const folder of [root, plain, path.join(installed, 'node_modules')])
    mkdirSync(folder, { recursive: true });
  const folders = new Map(Object.entries({ installed, plain }));

  linkForEditors(root, root, folders, { warn: expect.unreachable, info() {}, verbose: false });

  expect(linkedFolders(root)).toEqual(folders);
  const isShown = (name) => existsSync(path.join(root, 'node_modules', name));
  expect([...folders.keys()].filter(isShown)).toEqual(['plain']);
});
