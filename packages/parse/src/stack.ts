// Parsers and bundlers recurse, and generated code can be deeper than their usual stacks allow.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { isDeepScript, refuseDeepScript } from './nesting.js';

const USUAL_KIB = 8192;
/** For native code that runs on top of the deepest JavaScript. */
const SPARE_KIB = 512;

/** The main thread's real stack. To let V8 use more than that would turn an error into a crash. */
function systemStackKib(): number {
  if (process.platform === 'win32') return 0;
  const limit =
    process.platform === 'linux'
      ? /^Max stack size +(\w+)/m.exec(readFileSync('/proc/self/limits', 'utf8'))?.[1]
      : Object(process.report.getReport()).userLimits?.stack_size_bytes?.soft;
  return limit === 'unlimited' ? USUAL_KIB : Math.min(USUAL_KIB, Number(limit ?? 0) / 1024);
}

/** The flag for a larger stack, where this process is the command and can run again with it. */
function largerStackFlag(): string | undefined {
  const isCommand = 'loadChunk' in import.meta;
  if (!isCommand || process.execArgv.some((flag) => /^--stack[-_]size/.test(flag)))
    return undefined;
  const kib = Math.floor(systemStackKib()) - SPARE_KIB;
  return kib > 1024 ? `--stack-size=${kib}` : undefined;
}

class StackTooSmall extends Error {
  constructor(readonly flag: string) {
    super('the command has to start again on a larger stack');
  }
}

/** Call it before a script is parsed, inside `withStackAsNeeded`. It refuses one that is too deep. */
export function requireStackFor(code: string, file: string): void {
  if (!isDeepScript(code, file)) return;
  refuseDeepScript(code, file);
  const flag = largerStackFlag();
  if (flag) throw new StackTooSmall(flag);
}

/** V8 fixes its stack as it starts. So for deep code the command runs again, and this one ends with it. */
export async function withStackAsNeeded<T>(work: () => Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    if (!(error instanceof StackTooSmall)) throw error;
    const args = [error.flag, ...process.execArgv, ...process.argv.slice(1)];
    const child = spawn(process.execPath, args, { stdio: 'inherit' });
    process.once('exit', () => child.kill());
    for (const signal of ['SIGINT', 'SIGTERM'] as const)
      process.on(signal, () => child.kill(signal));
    const [code] = await once(child, 'exit');
    return process.exit(code ?? 1);
  }
}
