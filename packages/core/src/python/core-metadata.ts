import { CalmjsError, pointAt } from '../base/errors.js';
import { splitLines } from '../files/text.js';
import { parseAt } from './entry-points.js';
import { type Marker, parseMarker } from './marker.js';
import { parseRequirement, type Requirement } from './requirement.js';
import { Scanner } from './scanner.js';

export interface CoreMetadata {
  readonly name: string;
  readonly version: string;
  readonly requirements: readonly Requirement[];
  readonly extras: readonly string[];
}

interface Header {
  readonly field: string;
  value: string;
  readonly line: number;
}

function parseHeaders(text: string, file: string): Header[] {
  const headers: Header[] = [];
  const lines = splitLines(text);
  for (const [index, line] of lines.entries()) {
    const last = headers.at(-1);
    const field = /^[!-9;-~]+(?=:)/.exec(line)?.[0];
    if (line.startsWith('#') || (!last && line.trim() === '')) continue;
    if (line === '') break;
    if (last && /^[ \t]/.test(line)) last.value += line;
    else if (field) {
      const value = line.slice(field.length + 1);
      headers.push({ field: field.toLowerCase(), value, line: index + 1 });
    } else {
      // Old tools wrote multi-line fields without folding them. Python stops reading at such a
      // line, which is harmless only when no requirement comes after it.
      const rest = lines.slice(index, lines.indexOf('', index) >>> 0);
      if (last && !rest.some((later) => /^requires-dist:/i.test(later))) break;
      throw new CalmjsError(`${file}:${index + 1}: expected 'Field: value'\n${pointAt(line, 0)}`);
    }
  }
  return headers;
}

/** Reads METADATA or PKG-INFO. */
export function parseCoreMetadata(text: string, file: string): CoreMetadata {
  const headers = parseHeaders(text, file);
  const all = (field: string): Header[] => headers.filter((header) => header.field === field);
  const required = (field: string): string => {
    const value = all(field.toLowerCase())[0]?.value.trim();
    if (value) return value;
    throw new CalmjsError(`${file}: expected a '${field}:' field before the first blank line`);
  };
  return {
    name: required('Name'),
    version: required('Version'),
    extras: all('provides-extra').map(({ value }) => value.trim()),
    requirements: all('requires-dist').map(({ value, line }) =>
      parseAt(`${file}:${line}`, () => parseRequirement(value.trim())),
    ),
  };
}

function parseSection(line: string): { extra: string; conditions: Marker[] } {
  const scanner = new Scanner(line);
  const extra = scanner
    .expect(/\[[^:\]]*/y, "'['")
    .slice(1)
    .trim();
  const conditions = scanner.take(/:/y) ? [parseMarker(scanner)] : [];
  scanner.expect(/\]$/y, "']' at the end of the line");
  if (extra) {
    conditions.push({ left: { variable: 'extra' }, operator: '==', right: { text: extra } });
  }
  return { extra, conditions };
}

/** Reads an egg's requires.txt, whose `[extra:marker]` sections become markers. */
export function parseRequiresText(
  text: string,
  file: string,
): Pick<CoreMetadata, 'requirements' | 'extras'> {
  const requirements: Requirement[] = [];
  const extras: string[] = [];
  let conditions: Marker[] = [];
  for (const [index, written] of splitLines(text).entries()) {
    const line = (written.split(/(?:^|\s)#/)[0] ?? '').trim();
    if (!line) continue;
    const place = `${file}:${index + 1}`;
    if (line.startsWith('[')) {
      const section = parseAt(place, () => parseSection(line));
      if (section.extra) extras.push(section.extra);
      conditions = section.conditions;
    } else {
      const requirement = parseAt(place, () => parseRequirement(line));
      const terms = requirement.marker ? [...conditions, requirement.marker] : conditions;
      requirements.push({ ...requirement, marker: { join: 'and', terms } });
    }
  }
  return { requirements, extras };
}
