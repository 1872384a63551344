import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { readTsconfig } from './tsconfig.js';

test('of references that cover no entry, the one with the sources counts', async () => {
  const folder = mkdtempSync(path.join(tmpdir(), 'calmjs-tsconfig-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const files = {
    'tsconfig.json': { files: [], references: [{ path: 'node.json' }, { path: 'app.json' }] },
    'node.json': { include: ['*.config.ts'], compilerOptions: { target: 'esnext' } },
    'app.json': { include: ['app'], compilerOptions: { target: 'es2020' } },
    'vite.config.ts': '',
    'app/cart.ts': '',
  };
  mkdirSync(path.join(folder, 'app'));
  for (const [name, content] of Object.entries(files))
    writeFileSync(path.join(folder, name), JSON.stringify(content));
  const entries = [path.join(folder, 'entries/home.ts')];
  const { options } = await readTsconfig(path.join(folder, 'tsconfig.json'), folder, entries);
  expect(options.target).toBe('es2020');
});
