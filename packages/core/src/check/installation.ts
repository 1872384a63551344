import type { Graph } from '../graph/graph.js';
import type { Environment } from '../python/environment.js';
import { isStandIn, normalizeName } from '../python/names.js';
import { pipCommand } from '../python/pip-commands.js';
import type { Finding } from './finding.js';

const BRIDGE = 'calmjs-bridge';
// These two are libraries, with no command and no setup() keyword.
const HARMLESS = ['calmjs-parse', 'calmjs-types'];

async function checkPythonCalmjs(environment: Environment): Promise<Finding[]> {
  const family = environment.names.filter((name) => isStandIn(name) && !HARMLESS.includes(name));
  const found = await Promise.all(family.sort().map((name) => environment.find(name)));
  const real = found
    .filter((item) => item !== undefined)
    .filter(({ requirements }) => !requirements.some(({ name }) => normalizeName(name) === BRIDGE));
  if (!real[0]) return [];
  const listed = real.map(({ name, version }) => `${name} ${version}`).join(', ');
  const names = real.map(({ name }) => name);
  const removal = `Run: ${pipCommand(environment, real[0], 'uninstall', names)}`;
  const hasBridge = environment.names.includes(BRIDGE);
  const restoring = `That removes the command, so then, with --find-links for the folder of its wheel: ${pipCommand(environment, real[0], 'reinstall', [BRIDGE])}`;
  return [
    {
      level: hasBridge ? 'fault' : 'warning',
      check: 'python-calmjs',
      message: `the Python calmjs is installed (${listed}), and claims the same command and setup() keywords`,
      fix: [
        removal,
        ...(hasBridge ? [restoring] : []),
        'With --find-links dist/stand-ins, a requirement on it does not bring it back.',
      ].join('\n  '),
    },
  ];
}

/** What installing has lost, or has brought in its place. */
export async function checkInstallation({ environment, lost = [] }: Graph): Promise<Finding[]> {
  return [
    ...lost.map(
      ({ message, fix }): Finding => ({ level: 'fault', check: 'declarations', message, fix }),
    ),
    ...(await checkPythonCalmjs(environment)),
  ];
}
