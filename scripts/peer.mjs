// The Python calmjs from PyPI, which the benchmark and the tests run as a black box.
import { existsSync, readdirSync, renameSync } from 'node:fs';
import path from 'node:path';
import { ensureVenv, programIn, ROOT, run, sitePackages, withUv } from './setup.mjs';

const REQUIREMENTS = [
  'setuptools==75.8.2',
  'calmjs==3.4.4',
  'calmjs.webpack==1.2.0',
  'calmjs.rjs==2.0.1',
  'calmjs.sassy[libsass]==1.0.2',
];

// Its webpack support imports these from where they were before Python 3.10.
const LAUNCHER = `
import collections, collections.abc, warnings
warnings.simplefilter("ignore")
for name in collections.abc.__all__:
    setattr(collections, name, getattr(collections.abc, name))
from calmjs.runtime import main
main()`;

/** Gives its command, and the options under which it reads the packages in `site`. */
export function installPeer(site) {
  const venv = ensureVenv(path.join(ROOT, '.cache/peer'), REQUIREMENTS, '', withUv);
  const python = programIn(venv, 'python');
  const own = sitePackages(python);
  // pkg_resources does not match calmjs_parse-*.dist-info to a requirement on calmjs.parse.
  for (const name of readdirSync(own).filter((item) => /^calmjs_.*\.dist-info$/.test(item))) {
    renameSync(path.join(own, name), path.join(own, name.replace('_', '.')));
  }
  const command = [python, '-c', LAUNCHER];
  if (!existsSync(path.join(venv, 'node_modules/.package-lock.json'))) {
    run(python, [...command.slice(1), 'npm', '--install', '-w', 'calmjs.webpack', 'calmjs.rjs'], {
      cwd: venv,
      stdio: 'ignore',
    });
  }
  // It takes the first webpack on PATH, which has to be its own and not ours.
  const PATH = path.join(venv, 'node_modules/.bin') + path.delimiter + process.env.PATH;
  return { command, options: { cwd: venv, env: { ...process.env, PATH, PYTHONPATH: site } } };
}
