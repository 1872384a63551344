// The module `calmjs/urls`.
import { type Conversion, dataWith, type Parameter, type Route } from './data.js';
import { givenPage } from './sources.js';

type Arguments = Readonly<Record<string, unknown>> | readonly unknown[];

/** Thrown while a route is tried, and caught before the next one is. */
function refuse(): never {
  throw new Error();
}

/** The text that Python's `str` makes of the same value. */
function toText(value: unknown): string {
  if (typeof value === 'boolean') return value ? 'True' : 'False';
  return value == null || Object(value) === value ? refuse() : `${value}`;
}

function convert(text: string, { edits = [], pattern = '' }: Conversion): string {
  let edited = text;
  for (const [old, replacement] of edits) edited = edited.replace(RegExp(old, 'u'), replacement);
  return RegExp(pattern, 'u').test(edited) ? edited : refuse();
}

function fill(parameter: Parameter, value: unknown): string {
  if (parameter.isText && typeof value !== 'string') refuse();
  const text = toText(value);
  return convert(parameter.digits && text ? (+text).toFixed(parameter.digits) : text, parameter);
}

/** `encodeURI` leaves what divides the parts of an address, of which `dividers` are quoted too. */
const quote = (text: string, dividers: RegExp): string =>
  encodeURI(text).replace(dividers, encodeURIComponent);

const quoteForQuery = (value: unknown): string =>
  quote(toText(value), /[#&+=]/g).replace(/%20/g, '+');

/** Flask's `url_for` takes four options among the arguments. */
function withFlaskOptions(path: string, route: Route, values: Record<string, unknown>): string {
  const { _anchor, _external, _method, _scheme } = values;
  if (_method && route.methods?.includes(_method) === false) refuse();
  if (_scheme && _external === false) refuse();
  let address = _external || _scheme ? (route.origin ?? refuse()) + path : path;
  if (_scheme)
    address = address.replace(/^(http|ws)s?/, /^(http|ws)s$/.test(`${_scheme}`) ? '$1s' : '$1');
  return _anchor == null
    ? address
    : `${address}#${encodeURI(toText(_anchor)).replace(/%25/g, '%')}`;
}

function addressOf(route: Route, given: Arguments | undefined): string {
  const values: Record<string, unknown> = { ...route.defaults, ...given };
  const used: string[] = [];
  const texts = route.parts.map((part) => {
    if (typeof part === 'string') return part;
    const key = Array.isArray(given) ? `${used.length}` : part.name;
    used.push(key);
    return fill(part, values[key]);
  });
  const query: string[] = [];
  for (const [key, value] of Object.entries(values)) {
    if (value == null || used.includes(key)) continue;
    if (route.fixed && key in route.fixed) {
      if (route.fixed[key] !== value) refuse();
      continue;
    }
    if (!route.hasQuery) refuse();
    if (/^_(anchor|external|method|scheme)$/.test(key)) continue;
    for (const item of [value].flat())
      if (item != null) query.push(`${quoteForQuery(key)}=${quoteForQuery(item)}`);
  }
  // With two slashes at its start, a path would be the address of another host.
  const path = quote(convert(texts.join(''), route), /[?#]/g).replace(/^\/\//, '/%2F');
  const address = query.length > 0 ? `${path}?${query.join('&')}` : path;
  return route.hasQuery ? withFlaskOptions(address, route, values) : address;
}

/** The address of a named route, as the application would give it. */
export function url(name: string, given?: Arguments): string {
  const routes = dataWith('urls', name)?.urls[name];
  for (const route of routes ?? []) {
    try {
      return addressOf(route, given);
    } catch {
      // Another route of the name may take these arguments.
    }
  }
  if (givenPage()?.isTrial) return '';
  const fault = routes?.length
    ? 'the arguments do not fit'
    : routes
      ? 'the application has no such name'
      : 'no calmjs tag has sent it';
  throw new Error(`url('${name}'): ${fault}`, { cause: given });
}
