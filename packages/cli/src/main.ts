// All that this file imports is loaded before Python is started, so it imports next to nothing.
import { probeEarly } from '@calmjs/core/internal/interpreter';

const WITHOUT_PYTHON = /^(-\w*[hV]|--(h|vers|get-yargs)|(crimp|parse|completion)$)/;

/** Starts the interpreter while the rest of calmjs loads, where the words leave no doubt which. */
function startPython(argv: readonly string[]): void {
  const own = argv.includes('--') ? argv.slice(0, argv.indexOf('--')) : argv;
  if (own.length === 0 || own.some((word) => WITHOUT_PYTHON.test(word))) return;
  const [flag, ...repeated] = own.filter((word) => word.startsWith('--py'));
  const python = flag === '--python' ? own[own.indexOf(flag) + 1] : flag?.split('--python=')[1];
  if (flag === undefined || (python && repeated.length === 0)) probeEarly({ python });
}

/** Runs one command line, and sets the exit code. */
export async function main(argv: readonly string[]): Promise<void> {
  startPython(argv);
  await (await import('./run.js')).run(argv);
}
