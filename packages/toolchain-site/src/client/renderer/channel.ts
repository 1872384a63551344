// The pipes to Python. docs/internals/server-rendering.md describes what goes through them.
import { Console } from 'node:console';
import { readSync, writeSync } from 'node:fs';
import { Writable } from 'node:stream';
import { format } from 'node:util';
import { withSourceLines } from './errors.js';

type Level = 'debug' | 'info' | 'warning' | 'fault';

const NEWLINE = 10;
const [, , mark] = process.argv;
const buffer = Buffer.allocUnsafe(1 << 16);

export function send(
  kind: 'ready' | 'html' | 'error' | Level,
  text: string,
  stylesheets: Iterable<string> = [],
): void {
  const header = JSON.stringify([kind, Buffer.byteLength(text), ...stylesheets]);
  const bytes = Buffer.from(`${mark}${header}\n${text}`);
  for (let written = 0; written < bytes.length; ) written += writeSync(1, bytes, written);
}

/**
 * Waits for the next request, which is a line of ASCII. Nothing else runs meanwhile. Gives
 * undefined when Python has gone.
 */
export function receive(): string | undefined {
  let line = '';
  for (;;) {
    const count = readSync(0, buffer);
    if (count === 0) return undefined;
    line += buffer.toString('latin1', 0, count);
    if (buffer[count - 1] === NEWLINE) return line;
  }
}

const logStream = (level: Level): Writable =>
  new Writable({
    write(bytes: Buffer, _encoding, done) {
      send(level, withSourceLines(bytes.toString().trimEnd()));
      done();
    },
  });

/** Sends what a component prints to Python's logging. */
export function captureOutput(): void {
  const stdout = logStream('info');
  const stderr = logStream('warning');
  // Node.js's own streams would also make the pipe non-blocking.
  Object.defineProperties(process, { stdout: { value: stdout }, stderr: { value: stderr } });
  globalThis.console = new Console({ stdout, stderr });
  console.debug = (...values) => send('debug', format(...values));
  console.error = (...values) => send('fault', withSourceLines(format(...values)));
}
