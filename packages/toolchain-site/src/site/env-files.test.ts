import { mkdirSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { temporaryFolder } from '@calmjs/core/internal/files';
import { loadEnv } from '@rsbuild/core';
import { expect, onTestFinished, test, vi } from 'vitest';
import { findEnvFiles, readPublicVariables } from './env-files.js';

function folderWith(files: Record<string, string | Buffer>): string {
  const folder = temporaryFolder();
  onTestFinished(() => {
    folder.remove();
    vi.unstubAllEnvs();
  });
  for (const [name, text] of Object.entries(files))
    writeFileSync(path.join(folder.path, name), text);
  return folder.path;
}

test('the shell comes first, then the nearer folder, then the more special file', () => {
  const near = folderWith({ '.env': '\ufeffVITE_A=near\nVITE_B=near' });
  const far = folderWith({
    '.env': 'VITE_A=far\nVITE_B=far\nVITE_C=any\nPUBLIC_D=any\nSECRET=1\nNOT_VITE_E=1',
    '.env.production': 'VITE_C=mode\nPUBLIC_D=mode',
    '.env.production.local': 'PUBLIC_D=local',
    '.env.development': 'VITE_F=1',
  });
  vi.stubEnv('VITE_A', '');
  const { folders } = findEnvFiles([near, far], 'production');
  expect(readPublicVariables(folders, 'production', loadEnv)).toEqual({
    VITE_A: '',
    VITE_B: 'near',
    VITE_C: 'mode',
    PUBLIC_D: 'local',
  });
  expect(process.env.SECRET).toBeUndefined();
});

test('the key follows a variable of the shell that a value is made of, and no other', () => {
  const folder = folderWith({ '.env': 'VITE_URL=//$SHOP_HOST' });
  const keyWith = (name: string): string =>
    vi.stubEnv(name, 'a') && findEnvFiles([folder], 'production').key;
  const [first, same, other] = ['ONE', 'TWO', 'SHOP_HOST'].map(keyWith);
  expect([first === same, first === other]).toEqual([true, false]);
});

test('an environment named .env is passed over, and UTF-16 is refused', () => {
  const folder = folderWith({ '.env.development': Buffer.from('\ufeffVITE_A=1', 'utf16le') });
  mkdirSync(path.join(folder, '.env'));
  expect(findEnvFiles([folder], 'production').folders).toEqual([]);
  expect(() => findEnvFiles([folder], 'development')).toThrow('.env.development is not UTF-8');
});
