// A project's .env files hold the server's secrets too, so only a public name leaves them.
import path from 'node:path';
import { CalmjsError } from '@calmjs/core';
import { isFile, readText, readTextIfAny } from '@calmjs/core/internal/files';
import { type Assignment, parseEnvFile } from './env-syntax.js';

/** Values that refer to each other can double in length with every line. */
const LONGEST_VALUE = 1_000_000;

/** `${NAME}`, `${NAME:-default}`, `$NAME` and `\$`. */
const DOLLAR = /\$\{([^${}:]*)(?::-([^}]*))?\}|\$([A-Za-z_]\w*)|\\\$/g;

type Shell = Readonly<Record<string, string | undefined>>;
type Definition = Assignment & { readonly file: string };

export const isPublic = (name: string): boolean => /^(VITE|PUBLIC)_/.test(name);

/** The files that count, present or not. A later one wins, so `folders` has the nearest first. */
export function envFilesIn(folders: readonly string[], mode: string): string[] {
  const names = ['.env', '.env.local', `.env.${mode}`, `.env.${mode}.local`];
  return folders.toReversed().flatMap((folder) => names.map((name) => path.join(folder, name)));
}

/** The message leaves the value out, since it may be a secret. */
const faultIn = ({ file, line, name }: Definition, cause: string, hint: string): CalmjsError =>
  new CalmjsError(`${file}:${line}: the value of ${name} ${cause}`, { hint });

function readDefinitions(files: readonly string[]): Definition[] {
  // Files that have nothing for the page are the server's business, however they are written.
  if (!files.some((file) => readTextIfAny(file).split(/\W+/).some(isPublic))) return [];
  const definitions = files
    .filter(isFile)
    .flatMap((file) => parseEnvFile(readText(file)).map((item) => ({ ...item, file })));
  const malformed = definitions.find((item) => item.isMalformed && isPublic(item.name));
  if (!malformed) return definitions.filter((item) => !item.isMalformed);
  const hint = 'Write NAME=value, and put quotes around all of the value or none of it.';
  throw faultIn(malformed, 'cannot be read', hint);
}

/** Gives the function that expands a definition. Only the definitions that it refers to are looked at. */
function createExpander(definitions: readonly Definition[], shell: Shell) {
  const values = new Map<Definition, string>();
  const inProgress = new Set<Definition>();

  /** As in python-dotenv, the shell comes first, and a later line of the same file does not count. */
  function lookUp(name: string, user: Definition): string | undefined {
    if (Object.hasOwn(shell, name)) return shell[name];
    const isLater = ({ file, line }: Definition): boolean => file === user.file && line > user.line;
    const found = definitions.findLast(
      (item) => item.name === name && !isLater(item) && !inProgress.has(item),
    );
    return found && expand(found);
  }

  function substitute(match: RegExpExecArray, definition: Definition): string {
    const [written, name, fallback = '', bareName] = match;
    if (name !== undefined) return lookUp(name, definition) ?? fallback;
    if (bareName === undefined) {
      const hint = 'Put the value in single quotes, where a $ needs no backslash.';
      throw faultIn(definition, 'has \\$, whose backslash Python keeps and Vite drops', hint);
    }
    const isDefined =
      Object.hasOwn(shell, bareName) || definitions.some((item) => item.name === bareName);
    if (!isDefined) return written;
    throw faultIn(
      definition,
      `has ${written}, which is text to Python and a variable to Vite`,
      `For the text, put the value in single quotes. To publish the value of ${bareName}, write \${${bareName}}.`,
    );
  }

  function expand(definition: Definition): string {
    const { value: text = '', isLiteral } = definition;
    const known = isLiteral ? text : values.get(definition);
    if (known !== undefined) return known;
    inProgress.add(definition);
    let value = '';
    let end = 0;
    for (const match of text.matchAll(DOLLAR)) {
      value += text.slice(end, match.index) + substitute(match, definition);
      end = match.index + match[0].length;
      if (value.length <= LONGEST_VALUE) continue;
      const hint = 'Check the variables that it refers to.';
      throw faultIn(definition, 'grows past a million characters', hint);
    }
    value += text.slice(end);
    inProgress.delete(definition);
    values.set(definition, value);
    return value;
  }
  return expand;
}

/** The public variables of the shell and of these files, sorted by name. The shell wins. */
export function readPublicVariables(
  files: readonly string[],
  shell: Shell,
): Record<string, string> {
  const definitions = readDefinitions(files);
  const expand = createExpander(definitions, shell);
  const winners = new Map(
    definitions.filter(({ value }) => value !== undefined).map((item) => [item.name, item]),
  );
  const names = new Set([...Object.keys(shell), ...winners.keys()].filter(isPublic).sort());
  const variables: Record<string, string> = {};
  for (const name of names) {
    const winner = winners.get(name);
    variables[name] = shell[name] ?? (winner ? expand(winner) : '');
  }
  return variables;
}
