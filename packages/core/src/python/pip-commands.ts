// Commands for the user to paste, for the installer and the interpreter that they have.
import path from 'node:path';
import { isFile } from '../files/paths.js';
import { readTextSilently } from '../files/text.js';
import type { Distribution } from './distribution.js';
import type { Environment } from './environment.js';

function quote(word: string): string {
  if (/^[\w./:=+-]+$/.test(word)) return word;
  return process.platform === 'win32' ? `"${word}"` : `'${word.replaceAll("'", `'\\''`)}'`;
}

function isFromUv({ metadataPath }: Distribution): boolean {
  const file = path.join(metadataPath, 'INSTALLER');
  return isFile(file) && readTextSilently(file).trim() === 'uv';
}

/** `like` is a distribution that the same installer put there. */
export function pipCommand(
  { interpreter: { executable }, names }: Environment,
  like: Distribution,
  action: 'install' | 'reinstall' | 'uninstall',
  operands: readonly string[],
): string {
  const verb = {
    install: ['install'],
    reinstall: ['install', '--force-reinstall', '--no-deps'],
    uninstall: ['uninstall'],
  }[action];
  const pip = names.includes('pip') ? [executable, '-m', 'pip'] : ['pip', '--python', executable];
  // An older pip would run setup.py develop, which setuptools 80 hands to a pip that does isolate.
  const modern = operands.includes('--no-build-isolation') ? ['--use-pep517'] : [];
  const start = isFromUv(like)
    ? ['uv', 'pip', ...verb, '--python', executable]
    : [...pip, ...verb, ...modern];
  return [...start, ...operands].map(quote).join(' ');
}
