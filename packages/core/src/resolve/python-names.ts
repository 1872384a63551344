// The spelling of `@static/…` and `@py/…`, and what they may not name.
import path from 'node:path';
import { isInside, realPath } from '../files/paths.js';

export const STATIC_PREFIX = '@static/';
export const PY_PREFIX = '@py/';

export const hasPythonPrefix = (request: string): boolean =>
  request.startsWith(STATIC_PREFIX) || request.startsWith(PY_PREFIX);

export interface PythonName {
  readonly prefix: typeof STATIC_PREFIX | typeof PY_PREFIX;
  /** Normalised, with forward slashes and none at either end. */
  readonly rest: string;
}

/** Why a name must not be used, with the next step. */
export interface Refusal {
  readonly refusal: string;
}

export function readPythonName(request: string): PythonName | Refusal {
  const prefix = request.startsWith(STATIC_PREFIX) ? STATIC_PREFIX : PY_PREFIX;
  const parts: string[] = [];
  for (const part of request.slice(prefix.length).split(/[\\/]/)) {
    if (part === '' || part === '.') continue;
    if (part !== '..') parts.push(part);
    else if (parts.length > (prefix === PY_PREFIX ? 1 : 0)) parts.pop();
    else {
      const home = prefix === PY_PREFIX ? 'its package' : 'the static folders';
      return {
        refusal: `The path leaves ${home}. Name the file from its own package, as in @py/PACKAGE/PATH, with no "..".`,
      };
    }
  }
  return { prefix, rest: parts.join('/') };
}

// Windows drops the dots and spaces at the end of a name, and editors keep copies under a tilde.
const PYTHON_SOURCE = /\.(py[cdiowx]?|so)[~. ]{0,9}$|(^|[\\/])__pycache__([\\/]|$)/i;
const DOT_FILE = /(^|[\\/])\.(?!\.?([\\/]|$))/;

function faultOf(name: string): string | undefined {
  if (PYTHON_SOURCE.test(name)) return 'a Python source';
  return DOT_FILE.test(name) ? 'a dot file' : undefined;
}

const refuse = (subject: string): Refusal => ({
  refusal: `${subject}, which may hold secrets and is never bundled. Put what the page needs in a file of its own, such as a .json.`,
});

export function refuseName(name: string): Refusal | undefined {
  const fault = faultOf(name);
  return fault ? refuse(`${name} is ${fault}`) : undefined;
}

/** Judges where a link leads. Installers link whole packages into caches, so only the end counts there. */
export function refuseLink(place: string, root: string): Refusal | undefined {
  const file = realPath(place);
  if (file === place) return undefined;
  const fault = faultOf(isInside(root, file) ? path.relative(root, file) : path.basename(file));
  return fault ? refuse(`${place} is a link to ${file}, ${fault}`) : undefined;
}
