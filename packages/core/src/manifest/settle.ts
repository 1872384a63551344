import { isJsonObject, type Json, type JsonObject, ownValue } from '../files/json.js';
import { type Declaration, groupDeclarations } from './declarations.js';
import { overrules, type Ruling, ruleOn } from './precedence.js';
import { commonRange } from './ranges.js';
import { INSTALL_SECTIONS, PACKAGE_SECTIONS, PEER_META } from './sections.js';

/** What the declarations of one name come to. */
export interface Settlement extends Ruling {
  readonly declarations: readonly Declaration[];
  /** The standing declarations that have a say in the value. */
  readonly rivals: readonly Declaration[];
  /** When nothing suits all the rivals, the last one has its way. */
  readonly isConflict: boolean;
  /** What the flattened manifest says, each line with the declaration that it goes back to. */
  readonly lines: readonly Declaration[];
}

const asRules = (value: Json): JsonObject => (isJsonObject(value) ? value : { '.': value });

/** A value that suits all of these. Nested `overrides` are met rule by rule. */
function commonValue(values: readonly Json[]): Json | undefined {
  if (values.every((value) => typeof value === 'string')) return commonRange(values);
  if (values.length === 1 || values.includes(null)) return values.at(-1);
  const rules = values.map(asRules);
  const merged = [...new Set(rules.flatMap(Object.keys))].map((key) => [
    key,
    commonValue(rules.flatMap((item) => (Object.hasOwn(item, key) ? [item[key] ?? null] : []))),
  ]);
  return merged.some(([, value]) => value === undefined) ? undefined : Object.fromEntries(merged);
}

const valueFor = (rivals: readonly Declaration[]): Json | undefined =>
  rivals.length > 0 ? commonValue(rivals.map(({ value }) => value)) : undefined;

/** As for npm, an optional dependency replaces the plain one in the same file. */
const isReplaced = (item: Declaration, all: readonly Declaration[]): boolean =>
  item.section === 'dependencies' &&
  all.some(({ file, section }) => file === item.file && section === 'optionalDependencies');

/** A file does not conflict with itself: where its sections disagree, the weightiest speaks. */
function spokesmen(standing: readonly Declaration[]): Declaration[] {
  const order = [...INSTALL_SECTIONS, 'peerDependencies'];
  const live = standing.filter((item) => !isReplaced(item, standing));
  return groupDeclarations(live, ({ file }) => file).flatMap((inFile) =>
    valueFor(inFile) === undefined
      ? inFile.sort((a, b) => order.indexOf(a.section) - order.indexOf(b.section)).slice(0, 1)
      : inFile,
  );
}

function packageLines({ asking, standing }: Ruling, chosen: Declaration): Declaration[] {
  const needs = asking.filter((item) => !isReplaced(item, asking));
  const section = INSTALL_SECTIONS.find((name) => needs.some((item) => item.section === name));
  if (!section) return [{ ...chosen, section: 'peerDependencies' }];
  const isPeer = (item: Declaration): boolean => item.section === 'peerDependencies';
  const peers = standing.filter(isPeer);
  const peer = peers.at(-1);
  const line = { ...chosen, section };
  if (peer) return [line, { ...peer, value: valueFor(peers) ?? peer.value }];
  const isStillPeer = section === 'devDependencies' && asking.some(isPeer);
  return isStillPeer ? [line, { ...chosen, section: 'peerDependencies' }] : [line];
}

function settleName(declarations: readonly Declaration[]): Settlement {
  const ruling = ruleOn(declarations);
  const isPackage = PACKAGE_SECTIONS.includes(declarations[0]?.section ?? '');
  const rivals = isPackage ? spokesmen(ruling.standing) : ruling.standing;
  const [last, value] = [rivals.at(-1), valueFor(rivals)];
  const chosen = last && { ...last, value: value ?? last.value };
  const lines = !chosen ? [] : isPackage ? packageLines(ruling, chosen) : [chosen];
  return { ...ruling, declarations, rivals, isConflict: !!last && value === undefined, lines };
}

/** A peer is optional only when all who still ask for it say so, or a dependant says it for them. */
function settlePeerMeta(declarations: readonly Declaration[], packaged?: Settlement): Settlement {
  const ruling = ruleOn(declarations);
  const last = ruling.standing.at(-1);
  const isPeer = ({ section }: Declaration): boolean => section === 'peerDependencies';
  const wasDropped = packaged?.declarations.some(isPeer) && !packaged.lines.some(isPeer);
  const settled = { ...ruling, declarations, rivals: ruling.standing, isConflict: false };
  if (!last || wasDropped) return { ...settled, lines: [] };
  const saysOptional = ({ value }: Declaration): boolean =>
    isJsonObject(value) && !!ownValue(value, 'optional');
  const isRequired = packaged?.standing
    .filter(isPeer)
    .some(
      (peer) =>
        !ruling.standing.some(
          (meta) => saysOptional(meta) && (meta.file === peer.file || overrules(meta, peer)),
        ),
    );
  const value: JsonObject = Object.assign({}, ...ruling.standing.map((item) => item.value));
  const line = { ...last, value: isRequired ? { ...value, optional: false } : value };
  return { ...settled, lines: [line] };
}

/** Settles each name. One node_modules serves all the sections of packages, so they are one scope. */
export function settle(declarations: readonly Declaration[]): Settlement[] {
  const scopeOf = ({ section }: Declaration): string =>
    PACKAGE_SECTIONS.includes(section) ? '' : section;
  const isMeta = ({ section }: Declaration): boolean => section === PEER_META;
  const settled = groupDeclarations(
    declarations.filter((item) => !isMeta(item)),
    scopeOf,
  ).map(settleName);
  const packageNamed = (name: string | undefined) =>
    settled.find(({ declarations: [first] }) => first && first.name === name && !scopeOf(first));
  return [
    ...settled,
    ...groupDeclarations(declarations.filter(isMeta)).map((group) =>
      settlePeerMeta(group, packageNamed(group[0]?.name)),
    ),
  ];
}
