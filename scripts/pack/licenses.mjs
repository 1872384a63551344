// Gives our own wheel the licence texts and the bill of materials that a user's wheel gets.
import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync, rmSync } from 'node:fs';
import path from 'node:path';
import { ROOT } from '../setup.mjs';

/** Rsbuild and Rspack carry their libraries in `compiled`. */
const MANIFEST = /(^|\/)(node_modules|compiled)\/(@[^/]+\/)?[^/]+\/package\.json$/;
const LICENSE_FILE = /(^|\.|thirdparty)(licen[cs]e|copying|notice)(?!.*\.[cm]?[jt]s(on)?$)/i;

const read = (file) => readFileSync(file, 'utf8');

/** Those deep inside are of the code that the package has bundled in its turn. */
function licenseTexts(folder) {
  return readdirSync(folder, { withFileTypes: true }).flatMap((entry) => {
    const place = path.join(folder, entry.name);
    if (entry.isFile()) return LICENSE_FILE.test(entry.name) ? read(place).trim() : [];
    return /^(node_modules|compiled)$/.test(entry.name) ? [] : licenseTexts(place);
  });
}

function describe(folder) {
  const manifest = JSON.parse(read(path.join(folder, 'package.json')));
  const { name, version, license = manifest.licenses?.[0].type } = manifest;
  if (!license) throw new Error(`${name} ${version} names no licence, so it cannot go in a wheel`);
  const texts = [...new Set(licenseTexts(folder))].sort();
  const body = texts.join('\n\n') || 'The package has no licence file.';
  return { name, version, license, notice: `${name} ${version} (${license})\n\n${body}\n` };
}

/** `stage` has the wheel's pyproject.toml, and `commandLine` its npm packages. */
export function declareLicenses(stage, commandLine, python) {
  const list = path.join(commandLine, 'dist/bundled-packages.json');
  const inBundle = JSON.parse(read(list)).map((name) => path.join(ROOT, 'packages/cli', name));
  rmSync(list);
  const beside = readdirSync(commandLine, { recursive: true })
    .filter((name) => MANIFEST.test(name.replaceAll(path.sep, '/')))
    .map((name) => path.join(commandLine, name, '..'));
  const sources = ['python', 'python-runtime'].map((it) => path.join(ROOT, 'packages', it, 'src'));
  // pip names the packages of its build environment there.
  if (process.env.PYTHONPATH) sources.push(process.env.PYTHONPATH);
  execFileSync(python, [path.join(ROOT, 'scripts/pack/declare_licenses.py')], {
    cwd: stage,
    env: { ...process.env, PYTHONPATH: sources.join(path.delimiter) },
    input: JSON.stringify([...inBundle, ...beside].map(describe)),
  });
}
