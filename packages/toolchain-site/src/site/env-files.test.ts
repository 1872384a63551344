// biome-ignore-all lint/suspicious/noTemplateCurlyInString: .env files refer to variables in this way.
import { mkdirSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { temporaryFolder } from '@calmjs/core/internal/files';
import { expect, onTestFinished, test } from 'vitest';
import { envFilesIn, readPublicVariables } from './env-files.js';

function folderWith(files: Record<string, string | Buffer>): string {
  const folder = temporaryFolder();
  onTestFinished(folder.remove);
  for (const [name, text] of Object.entries(files))
    writeFileSync(path.join(folder.path, name), text);
  return folder.path;
}

const read = (content: string | Buffer, shell = {}) =>
  readPublicVariables(envFilesIn([folderWith({ '.env': content })], 'production'), shell);

test('the shell comes first, then the nearer folder, then the more special file', () => {
  const near = folderWith({ '.env': 'VITE_A=near\nVITE_B=near\nVITE_PATH=${VITE_PATH}/near' });
  const far = folderWith({
    '.env': 'VITE_A=far\nVITE_B=far\nVITE_C=any\nHOST=any\nVITE_PATH=//${HOST}\nNOT_VITE_E=1',
    '.env.production': 'VITE_C=mode\nPUBLIC_D=mode\nHOST=mode',
    '.env.production.local': 'PUBLIC_D=local',
    '.env.development': 'VITE_F=1',
  });
  mkdirSync(path.join(far, '.env.local'));
  const shell = { VITE_A: '', SECRET: '1' };
  expect(readPublicVariables(envFilesIn([near, far], 'production'), shell)).toEqual({
    VITE_A: '',
    VITE_B: 'near',
    VITE_C: 'mode',
    VITE_PATH: '//mode/near',
    PUBLIC_D: 'local',
  });
});

test.for([
  ['VITE_A=#ff6600', '#ff6600'],
  ['VITE_A=/#/help # a comment', '/#/help'],
  ["VITE_A='pk_a$B ${B}'", 'pk_a$B ${B}'],
  ['VITE_A=$5 or $UNSET or $&', '$5 or $UNSET or $&'],
  ['VITE_A="${B}-${UNSET:-c}${UNSET}"', 'b-c'],
  ["KEY='k3$&x9'\nURL=db://${KEY}$B@db\nBAD='\nVITE_A=1", '1'],
  ["KEY='$&$B'\nVITE_A=<${KEY}>", '<$&$B>'],
])('reads %j', ([text = '', value]) => {
  expect(read(text, { B: 'b' })).toEqual({ VITE_A: value });
});

test('a file reads the same however it is saved', () => {
  const text = '\ufeffVITE_A="é\r\n2"\r\nVITE_B=b\r\n';
  for (const bytes of [Buffer.from(text), Buffer.from(text, 'utf16le')])
    expect(read(bytes)).toEqual({ VITE_A: 'é\n2', VITE_B: 'b' });
  expect(read(Buffer.from('SECRET=é', 'latin1'))).toEqual({});
});

const doubling = Array.from({ length: 60 }, (_, n) => `A${n + 1}=\${A${n}}\${A${n}}`).join('\n');

test.for([
  ['KEY=1\n\nVITE_A="a\n$KEY"', '.env:3: the value of VITE_A has $KEY'],
  ['VITE_A=$B', '.env:1: the value of VITE_A has $B'],
  ['VITE_A=\\$5', '.env:1: the value of VITE_A has \\$'],
  ['\nVITE_A="open', '.env:2: the value of VITE_A cannot be read'],
  ['VITE_A 1', '.env:1: the value of VITE_A cannot be read'],
  [Buffer.from('\nVITE_A=é', 'latin1'), '.env:2: not valid UTF-8'],
  [`A0=a\n${doubling}\nVITE_A=\${A60}`, 'grows past a million characters'],
] as const)('refuses file %#', ([content, message]) => {
  expect(() => read(content, { B: 'b' })).toThrow(message);
});
