import { CalmjsError, withContext } from '../base/errors.js';
import { splitLines } from '../files/text.js';
import { parseExtras } from './requirement.js';
import { Scanner } from './scanner.js';

export interface EntryPoint {
  readonly group: string;
  readonly name: string;
  /** As written: each group gives it its own meaning. */
  readonly value: string;
  /** `path:line`. */
  readonly place: string;
}

/** The usual form of a value: `module:attribute [extras]`. */
export interface ObjectReference {
  readonly module: string;
  readonly attribute: string | undefined;
  readonly extras: readonly string[];
}

/** Runs a one-line parser, and puts the place in front of its error. */
export function parseAt<T>(place: string, parse: () => T): T {
  try {
    return parse();
  } catch (error) {
    throw withContext(place, error);
  }
}

export function parseEntryPoints(text: string, file: string): EntryPoint[] {
  const entries: EntryPoint[] = [];
  let group: string | undefined;
  for (const [index, line] of splitLines(text).entries()) {
    const scanner: Scanner = new Scanner(line.trim());
    if (scanner.done || scanner.take(/[#;]/y)) continue;
    const place = `${file}:${index + 1}`;
    parseAt(place, () => {
      if (scanner.take(/\[\s*/y)) {
        group = scanner.expect(/[^\]]+/y, 'the name of a group').trim();
        scanner.expect(/\]\s*/y, "']'");
        if (!scanner.done) scanner.expect(/[#;]/y, 'the end of the line');
        return;
      }
      if (group === undefined) scanner.fail('a [group] before the first entry');
      const name = scanner.expect(/[^=]+/y, 'the name of an entry').trim();
      scanner.expect(/=\s*/y, "'='");
      const [value = ''] = scanner.expect(/.+/sy, 'a value').split(/\s[#;]/);
      entries.push({ group, name, value: value.trim(), place });
    });
  }
  return entries;
}

const DOTTED_NAME = /[\p{ID_Continue}-]+(?:\.[\p{ID_Continue}-]+)*/uy;

export function parseReference({ value, place }: EntryPoint): ObjectReference {
  return parseAt(place, () => {
    const scanner = new Scanner(value);
    const module = scanner.expect(DOTTED_NAME, 'a dotted Python name such as example.widgets');
    const attribute = scanner.take(/\s*:\s*/y)
      ? scanner.expect(DOTTED_NAME, "a name after ':'")
      : undefined;
    const extras = parseExtras(scanner, /[\w.-]+/y);
    if (!scanner.done) scanner.fail(`${attribute ? '' : "':', "}'[' or the end`);
    return { module, attribute, extras };
  });
}

/** `module:attribute`, the name by which a plugin claims a Python object. */
export function objectName(entry: EntryPoint): string {
  const { module, attribute } = parseReference(entry);
  return attribute ? `${module}:${attribute}` : module;
}

/** For a registry, builder or advice that exists only as Python code. */
export function unknownObject(
  what: string,
  object: string,
  owner: string,
  place: string,
  otherWay = '',
) {
  return new CalmjsError(
    `${place}: ${what} of ${owner} is the Python object ${object}, and calmjs does not run Python code`,
    {
      hint:
        `Use a built-in one, or write a plugin that claims "${object}" and ship it under ` +
        `[calmjs.plugins] or pass it with --plugin (see docs/reference/plugins.md). ${otherWay}`.trimEnd(),
    },
  );
}
