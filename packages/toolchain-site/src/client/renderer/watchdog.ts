// The renderer ends when its input does. A component's endless loop would keep it from noticing that.
import { Worker } from 'node:worker_threads';

const INTERVAL_MS = 250;

/** This runs on a thread of its own, from its text, so it uses nothing around it. */
function watch(parent: number, intervalMs: number): void {
  function hasParent(): boolean {
    // Windows does not give an orphan another parent.
    if (process.platform !== 'win32') return process.ppid === parent;
    try {
      return process.kill(parent, 0);
    } catch {
      return false;
    }
  }
  setInterval(() => {
    if (!hasParent()) process.kill(process.pid, 'SIGKILL');
  }, intervalMs);
}

export function endWithParent(): void {
  const code = `(${watch})(${process.ppid}, ${INTERVAL_MS})`;
  new Worker(code, { eval: true }).unref();
}
