// A fault in native code, or the system's lack of memory, ends a process before it can say anything.
import { spawn } from 'node:child_process';
import { onExit } from 'signal-exit';

const MESSAGE = `error: calmjs dev has crashed, or the system has killed it
hint: Start it again. Until then your pages get the last build.`;

/** The witness's input is a pipe from this process, so it ends when this process does. */
const WITNESS = "process.stdin.resume().on('end', () => console.error(process.argv[1]))";

/** The signals by which a user or a process manager stops a program. */
const STOP_SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGQUIT'];

/** Starts a small process that reports the end of this one, unless it exits or is asked to stop. */
export function reportCrash(): void {
  const witness = spawn(process.execPath, ['--eval', WITNESS, MESSAGE], {
    stdio: ['pipe', 'ignore', 'inherit'],
    // Windows would otherwise end it together with this process.
    detached: process.platform === 'win32',
    windowsHide: true,
    // It needs neither a debugger's port nor certificates, which take long to read.
    env: { ...process.env, NODE_OPTIONS: undefined, NODE_EXTRA_CA_CERTS: undefined },
  });
  // The server works without it.
  witness.on('error', () => {}).unref();
  onExit((_code, signal) => {
    if (!signal || STOP_SIGNALS.includes(signal)) witness.kill();
  });
}
