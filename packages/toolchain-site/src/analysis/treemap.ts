// The page is drawn by rollup-plugin-visualizer's treemap, from data in that plugin's format 2.
import style from 'rollup-plugin-visualizer/dist/lib/treemap.css?text' with { type: 'text' };
import script from 'rollup-plugin-visualizer/dist/lib/treemap.js?text' with { type: 'text' };
import type { Measurement } from './measure.js';
import type { Origin } from './origins.js';

type Leaf = { readonly name: string; readonly uid: string };
type Branch = { readonly name: string; readonly children: (Branch | Leaf)[] };

const LABELS = { npm: ' (npm)', python: ' (Python)', project: '', calmjs: '' };

function branchIn({ children }: Branch, name: string): Branch {
  const found = children.find((item): item is Branch => item.name === name && 'children' in item);
  if (found) return found;
  const branch = { name, children: [] };
  children.push(branch);
  return branch;
}

/** Output files hold packages, which hold their source files. */
function treemapData({ files, imports }: Measurement, originOf: (file: string) => Origin) {
  const tree: Branch = { name: 'build', children: [] };
  const nodeParts: Record<string, object> = {};
  const metas = new Map<
    string,
    { id: string; moduleParts: Record<string, string>; importedBy: { uid: string }[] }
  >();
  function metaOf(file: string) {
    const id = originOf(file).name;
    const meta = metas.get(id) ?? { id, moduleParts: {}, importedBy: [] };
    metas.set(id, meta);
    return meta;
  }
  let count = 0;
  for (const [output, shares] of files) {
    for (const [file, renderedLength] of shares) {
      const { kind, owner, name } = originOf(file);
      const uid = String(count++);
      const inPackage = name.startsWith(`${owner}/`) ? name.slice(owner.length + 1) : name;
      branchIn(branchIn(tree, output), owner + LABELS[kind]).children.push({
        name: inPackage,
        uid,
      });
      nodeParts[uid] = { renderedLength, metaUid: name };
      metaOf(file).moduleParts[output] = uid;
    }
  }
  for (const [importer, imported] of imports)
    for (const file of imported.keys()) metaOf(file).importedBy.push({ uid: metaOf(importer).id });
  const options = { gzip: false, brotli: false, sourcemap: true };
  return { version: 2, tree, nodeParts, nodeMetas: Object.fromEntries(metas), options };
}

/** One file that needs no other. */
export function treemapPage(measurement: Measurement, originOf: (file: string) => Origin): string {
  const data = JSON.stringify(treemapData(measurement, originOf)).replaceAll('<', '\\u003c');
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
