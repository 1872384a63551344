// A script that adds or removes a row of a Django formset, as the admin's does, renumbers the
// attributes `id`, `name` and `for`. It knows nothing of props, so an island follows its row by itself.

/** A formset's prefix and the index of a row in it, as `line` and `0` are in `line-0-note`. */
type Row = readonly [prefix: string, index: string];

/** The empty form has `__prefix__` for its index. The admin's ids and nested prefixes have `empty`. */
const INDEX = /-(\d+|__prefix__|empty|TOTAL_FORMS)\b/g;

const hasIndex = (text: string): boolean => text.search(INDEX) >= 0;

/** The props that renumbering has given to each island. */
const renumberedProps = new WeakMap<Element, string>();

const pageObserver = new MutationObserver(() => {
  for (const island of document.querySelectorAll('calmjs-island[rows]')) followRow(island);
});

const isFormset = (prefix: string): boolean =>
  !!document.getElementById(`id_${prefix}-TOTAL_FORMS`) ||
  document.getElementsByName(`${prefix}-TOTAL_FORMS`).length > 0;

/** One empty form may use both words for its index. */
const normalize = (name: string): string => name.replace(/-empty\b/g, '-__prefix__');

/** The rows that all these names belong to, from the outermost formset inwards. */
function commonRows(names: string[]): Row[] {
  const rows: Row[] = [];
  const first = names[0] as string;
  first.replace(INDEX, (whole, index: string, start: number) => {
    const prefix = first.slice(0, start);
    const isCommon = names.every((name) =>
      normalize(name).startsWith(normalize(`${prefix}${whole}-`)),
    );
    if (isCommon && isFormset(prefix)) rows.push([prefix, index]);
    return whole;
  });
  return rows;
}

/** The fields nearest to an island tell which rows it is in. Without any, the id of the row does. */
function rowsAround(island: Element): Row[] {
  for (let element: Element | null = island; element; element = element.parentElement) {
    const names = [...element.querySelectorAll<HTMLInputElement>('input,select,textarea')]
      .filter((field) => hasIndex(field.name) && !field.closest('calmjs-root,calmjs-html'))
      .map((field) => field.name);
    if (names.length) return commonRows(names);
    const rows = commonRows([`${element.id}-`]);
    if (rows.length) return rows;
  }
  return [];
}

/**
 * Puts each row's index in the place of its former one, which is a pattern, or of the empty form's.
 * A number is replaced only where a name starts a string, so that prose stays as it is.
 */
function renumber(json: string, rows: Row[], formerIndex: (level: number) => string): string {
  return rows.reduce((text, [prefix, index], level) => {
    // A script may copy the empty form as HTML, and then looks for `__prefix__`.
    if (/\D/.test(index)) return text;
    const start = `(?:id_)?${prefix.replace(/\W/g, '\\$&')}-`;
    const pattern = `([^\\w-]${start})(?:__prefix__|empty(?=-))|(["#]${start})${formerIndex(level)}\\b`;
    return text.replace(RegExp(pattern, 'g'), (_, first, second) => (first || second) + index);
  }, json);
}

function setIfChanged(element: Element, name: string, value: string): void {
  if (element.getAttribute(name) !== value) element.setAttribute(name, value);
}

/** A component may still make fields from the names that it was mounted with. */
function renumberFields(island: Element, rows: Row[]): void {
  for (const name of ['id', 'name', 'for']) {
    for (const field of island.querySelectorAll(`[${name}]`)) {
      const quoted = renumber(`"${field.getAttribute(name)}`, rows, () => '\\d+');
      setIfChanged(field, name, quoted.slice(1));
    }
  }
}

/** Whether only the number of its row has changed an island's props. */
export const isRenumbered = (island: Element): boolean =>
  renumberedProps.get(island) === island.getAttribute('props');

/**
 * Keeps the names in an island's props in step with its row, from now on. The attribute `rows` has
 * the indexes that the props are written for, so a copy of the row takes them along. The result says
 * whether the island is in an empty form, which is only there to be copied.
 */
export function followRow(island: Element): boolean {
  const props = island.getAttribute('props') || '';
  const rows = hasIndex(props) ? rowsAround(island) : [];
  if (!rows.length) return false;

  const indexes = rows.map(([, index]) => index);
  const former = island.getAttribute('rows')?.match(/\w+/g) || indexes;
  const renumbered = renumber(props, rows, (level) => former[level] as string);
  if (renumbered !== props) renumberedProps.set(island, renumbered);
  setIfChanged(island, 'props', renumbered);
  setIfChanged(island, 'rows', indexes.join(' '));
  if (isRenumbered(island)) renumberFields(island, rows);
  else renumberedProps.delete(island);

  // A second call of this changes nothing.
  pageObserver.observe(document, {
    subtree: true,
    childList: true,
    attributeFilter: ['id', 'name'],
  });
  return /\D/.test(indexes.join(''));
}
