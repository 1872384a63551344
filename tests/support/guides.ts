// Follows a guide of the manual as its reader does. packages/python/tests/guides.py reads the same steps.
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { execa } from 'execa';
import { ROOT, tool, writeTree } from './sandbox.js';
import { startServer } from './site.js';

/** The fenced blocks of a guide, each with the heading and the paragraph above it. */
export function blocksOf(guide) {
  const text = readFileSync(path.join(ROOT, 'docs/guides', guide), 'utf8');
  return [...text.matchAll(/^( *)```(\w+)\n([\s\S]*?)^\1```$/gm)].map((match) => {
    const [, indent, language, code] = match;
    const above = text.slice(0, match.index).trimEnd();
    return {
      heading: above.match(/(?<=^#+ ).*/gm).at(-1),
      lead: above.split('\n\n').at(-1).replace(/\s+/g, ' '),
      language,
      code: code.replace(new RegExp(`^${indent}`, 'gm'), ''),
    };
  });
}

/** The commands of calmjs and Django that a guide shows: in a terminal, a Dockerfile or a CI job. */
export const commandsOf = (guide) =>
  blocksOf(guide)
    .flatMap(({ code }) => code.split('\n'))
    .map((line) => line.replace(/^(\$|RUN| +- run:) (uv run )?/, ''))
    .filter((line) => /^(\w+=\w+ )?(calmjs |(python )?manage\.py )/.test(line))
    .map((line) => line.replace(/^(\w+=\w+ )?/, '$&uv run '));

const FILE = /(write|add to the end of) `([^`]+)`:$/i;

/** The servers that the guides start, and how each is told its address. */
const SERVERS = {
  'calmjs dev': (address) => `--port ${address.split(':')[1]}`,
  'manage.py runserver': (address) => address,
  'flask run': (address) => `--port ${address.split(':')[1]}`,
  'run uvicorn': (address) => `--port ${address.split(':')[1]}`,
  'run gunicorn': (address) => `--bind ${address}`,
};
const serverIn = (line) => Object.keys(SERVERS).find((words) => line.includes(words));

/** Our wheels without the command line inside, which tests/product/installation.test.ts covers. */
export async function buildLightWheels(dist) {
  for (const name of ['python-runtime', 'python']) {
    await execa(tool('python'), ['-m', 'hatchling', 'build', '-t', 'wheel', '-d', dist], {
      cwd: path.join(ROOT, 'packages', name),
    });
  }
}

/** One terminal, which keeps its folder and its variables from step to step. */
export class Reader {
  constructor(box, variables) {
    const PATH = [path.dirname(tool('uv')), process.env.PATH].join(path.delimiter);
    const own = { VIRTUAL_ENV: undefined, PATH, PWD: box.work };
    this.env = { ...process.env, ...box.env, ...own, ...variables };
    this.envFile = path.join(box.root, 'variables');
  }

  get shell() {
    return { cwd: this.env.PWD, env: this.env, extendEnv: false, stdin: 'ignore' };
  }

  read = (name) => readFileSync(path.join(this.env.PWD, name), 'utf8');
  write = (tree) => writeTree(this.env.PWD, tree);

  async run(script) {
    await execa('bash', ['-ec', `${script}\nenv -0 > "$0"`, this.envFile], this.shell);
    const pairs = readFileSync(this.envFile, 'utf8').matchAll(/([^=\0]+)=([^\0]*)/g);
    this.env = Object.fromEntries([...pairs].map(([, name, value]) => [name, value]));
  }

  serve(line) {
    const args = (address) => ['-c', `${line} ${SERVERS[serverIn(line)](address)}`];
    return startServer('bash', args, this.shell);
  }

  /** Writes the files and runs the commands. While a block's servers run, `visit` gets the last one's origin. */
  async follow(guide, visit) {
    for (const { heading, lead, language, code } of blocksOf(guide)) {
      const [, verb, name] = FILE.exec(lead) ?? [];
      if (name) this.write({ [name]: (/^add/i.test(verb) ? this.read(name) : '') + code });
      if (language !== 'sh') continue;
      const lines = code.trim().split('\n');
      await this.run(lines.filter((line) => !serverIn(line)).join('\n'));
      const servers = [];
      for (const line of lines.filter(serverIn)) servers.push(await this.serve(line));
      if (servers.length > 0) await visit(servers.at(-1).origin, heading);
      await Promise.all(servers.map(({ stop }) => stop()));
    }
  }
}
