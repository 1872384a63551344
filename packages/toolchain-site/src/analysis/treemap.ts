// The page is drawn by rollup-plugin-visualizer's treemap, from data in that plugin's format 2.
import { atMost } from '@calmjs/core/internal/base';
import style from 'rollup-plugin-visualizer/dist/lib/treemap.css?text' with { type: 'text' };
import script from 'rollup-plugin-visualizer/dist/lib/treemap.js?text' with { type: 'text' };
import type { Measurement } from './measure.js';
import { isPackage, type Origin, type OriginOf } from './origins.js';
import { partsOf } from './parts.js';

type Leaf = { readonly name: string; readonly uid: string };
type Branch = { readonly name: string; readonly children: (Branch | Leaf)[] };

/** What the treemap shows of a source file beside its size. */
interface NodeMeta {
  readonly id: string;
  readonly moduleParts: Record<string, string>;
  readonly importedBy: { uid: string }[];
}

type PublishedName = (output: string) => string;

function packageLabel(origin: Origin, via: readonly string[] = []): string {
  if (!isPackage(origin)) return origin.owner;
  const registry = origin.kind === 'npm' ? 'npm' : 'Python';
  const through = via.length > 0 ? `, through ${via[0]}` : '';
  return `${origin.owner} (${registry}${through})`;
}

function branchIn({ children }: Branch, name: string): Branch {
  const found = children.find((item): item is Branch => item.name === name && 'children' in item);
  if (found) return found;
  const branch = { name, children: [] };
  children.push(branch);
  return branch;
}

/** Output files hold packages, which hold their source files. */
function treemapData(
  { files, imports, entries }: Measurement,
  originOf: OriginOf,
  publishedName: PublishedName,
) {
  const tree: Branch = { name: 'build', children: [] };
  const nodeParts: Record<string, object> = {};
  const metas = new Map<string, NodeMeta>();
  function metaOf(file: string) {
    const id = originOf(file).name;
    const meta = metas.get(id) ?? { id, moduleParts: {}, importedBy: [] };
    metas.set(id, meta);
    return meta;
  }
  let count = 0;
  for (const [output, shares] of files) {
    const users = entries.filter(({ outputs }) => outputs.includes(output));
    const userNames = users.map(({ name }) => name);
    const loadedBy = users.length > 0 ? ` for ${atMost(3, userNames).join(', ')}` : '';
    const branch = branchIn(tree, publishedName(output) + loadedBy);
    const parts = users[0] ? partsOf(shares, users[0], originOf) : [];
    for (const [file, renderedLength] of shares) {
      const { owner, name } = originOf(file);
      const label = packageLabel(originOf(file), parts.find((part) => part.name === owner)?.via);
      const uid = String(count++);
      const inPackage = name.startsWith(`${owner}/`) ? name.slice(owner.length + 1) : name;
      branchIn(branch, label).children.push({ name: inPackage, uid });
      nodeParts[uid] = { renderedLength, metaUid: name };
      metaOf(file).moduleParts[output] = uid;
    }
  }
  for (const [importer, imported] of imports)
    for (const file of imported.keys()) metaOf(file).importedBy.push({ uid: metaOf(importer).id });
  const options = { gzip: false, brotli: false, sourcemap: true };
  return { version: 2, tree, nodeParts, nodeMetas: Object.fromEntries(metas), options };
}

/** The treemap as an HTML page that loads no other file. */
export function treemapPage(
  measurement: Measurement,
  originOf: OriginOf,
  publishedName: PublishedName,
): string {
  const json = JSON.stringify(treemapData(measurement, originOf, publishedName));
  // A file's name must not end the script element.
  const data = json.replaceAll('<', '\\u003c');
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<title>What the build holds</title>
<style>${style}</style>
<main></main>
<script type="application/json" id="sizes">${data}</script>
<script>${script}</script>
<script>
const data = JSON.parse(document.getElementById('sizes').textContent);
onresize = () => drawChart.default(document.querySelector('main'), data, innerWidth, innerHeight);
onresize();
</script>
`;
}
