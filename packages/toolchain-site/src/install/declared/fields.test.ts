import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { patchFiles } from './fields.js';

test("Yarn's patches are found wherever a member's ranges put them", () => {
  const folder = mkdtempSync(path.join(tmpdir(), 'calmjs-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const member = path.join(folder, 'shop');
  mkdirSync(member);
  const content = {
    dependencies: { a: 'patch:a@npm%3A1.0.0#./fix/a%20b.patch&optional!./c.patch::version=1.0.0' },
    resolutions: { d: 'patch:d@npm%3A1.0.0#~/.yarn/patches/d.patch', e: '1' },
  };
  writeFileSync(path.join(member, 'package.json'), JSON.stringify(content));
  const ownInstalls = [{ folder, folders: [folder, member], manifest: {} }];

  expect(patchFiles({ manifests: [], ownInstalls })).toEqual(
    ['shop/fix/a b.patch', 'shop/c.patch', '.yarn/patches/d.patch'].map((name) =>
      path.join(folder, name),
    ),
  );
});
