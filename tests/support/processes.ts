import { execa } from 'execa';

/** The running processes that mention a text in their arguments or their environment. */
export async function processesMentioning(text) {
  const { stdout } = await execa('ps', ['axeww', '-o', 'stat=,command='], { env: { LC_ALL: 'C' } });
  return stdout
    .split('\n')
    .filter((line) => line.includes(text) && !line.startsWith('Z'))
    .map((line) => line.slice(0, 100));
}
