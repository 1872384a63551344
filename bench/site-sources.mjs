// Generates the sites that the benchmark builds. Vite gets the same files.
import path from 'node:path';
import { hasHeight, showsText } from './dev-loop.mjs';
import { count, distribution, reports, writeFiles } from './stack.mjs';

export const DEPENDENCIES = {
  'bootstrap-icons': '1.13.1',
  'chart.js': '4.5.1',
  d3: '7.9.0',
  leaflet: '1.9.4',
  react: '19.2.0',
  'react-dom': '19.2.0',
};

export const counter = (label) => `import { useState } from 'react';

export function Counter() {
  const [n, setN] = useState(0);
  return <button id="counter" onClick={() => setN(n + 1)}><i className="bi bi-plus" />${label}</button>;
}
`;

const commonStyles = (height) =>
  `body { margin: 0 auto; max-width: 60rem; font-family: system-ui }\n#map { height: ${height}px }\n`;

const PAGES = {
  'Counter.tsx': counter('ready'),
  'common.css': commonStyles(320),
  'entries/home.tsx': `import 'bootstrap-icons/font/bootstrap-icons.css';
import 'leaflet/dist/leaflet.css';
import '../common.css';
import L from 'leaflet';
import { createRoot } from 'react-dom/client';
import { Counter } from '../Counter';
import { libraries } from '../libraries';

L.circle([0, 0], 5).addTo(L.map('map', { crs: L.CRS.Simple }).setView([0, 0], 3));
createRoot(document.querySelector('main')!).render(<Counter />);
Object.assign(window, { libraries, showChart: () => import('../chart') });
`,
  'entries/report.tsx': `import '../common.css';
import * as d3 from 'd3';
import { createRoot } from 'react-dom/client';
import { Counter } from '../Counter';

const x = d3.scaleLinear([0, 9], [0, 300]);
const svg = d3.select('#map').append('svg');
svg.append('g').call(d3.axisBottom(x));
svg.append('path').attr('d', d3.line((n: number) => x(n), (n: number) => n * n)(d3.range(10)));
createRoot(document.querySelector('main')!).render(<Counter />);
`,
  'chart.ts': `import Chart from 'chart.js/auto';

new Chart(document.body.appendChild(document.createElement('canvas')), { type: 'bar', data: { labels: ['a'], datasets: [{ data: [1] }] } });
`,
};

function script(label, imports) {
  const heads = imports.map((name, n) => `import * as part${n} from '${name}';\n`).join('');
  const parts = imports.map((_, n) => `part${n}.all`).join(', ');
  const own = reports(label, (n) => `function report${n}`);
  return `${heads}${own}\nexport const all = [${count(12).map((n) => `report${n}`)}, ${parts}];\n`;
}

export const viteConfig = (root, input, alias = {}) => ({
  root,
  resolve: { alias },
  server: { cors: true, fs: { strict: false } },
  build: {
    manifest: true,
    outDir: 'build/vite',
    chunkSizeWarningLimit: 1e6,
    rollupOptions: { input },
  },
});

/**
 * Two pages on React, d3, a lazy Chart.js, Leaflet and bootstrap-icons. A scale above 0 adds that
 * many times 600 modules, in 30 packages each.
 */
export function writeReactSite(project, site, scale) {
  const libraries = count(30 * scale).map((n) => `lib${n}`);
  for (const name of libraries) {
    const files = count(20).map((m) => [
      `frontend/m${m}.js`,
      script(
        `${name}/${m}`,
        [2 * m + 1, 2 * m + 2].filter((child) => child < 20).map((child) => `./m${child}`),
      ),
    ]);
    const entryPoints = `[calmjs.frontend]\n${name} = ${name}.frontend\n`;
    writeFiles(site, distribution(name, { entryPoints, files: Object.fromEntries(files) }));
  }
  const alias = Object.fromEntries(
    libraries.map((name) => [name, path.join(site, name, 'frontend')]),
  );
  writeFiles(project, {
    'pyproject.toml': `[project]\nname = "site"\nversion = "1"\ndependencies = ${JSON.stringify(libraries)}\n`,
    'package.json': JSON.stringify({ dependencies: DEPENDENCIES }),
    ...Object.fromEntries(Object.entries(PAGES).map(([name, text]) => [`frontend/${name}`, text])),
    'frontend/libraries.js': `${script(
      'site',
      libraries.map((name) => `${name}/m0`),
    )}export { all as libraries };\n`,
  });
  return {
    vite: viteConfig(project, ['frontend/entries/home.tsx', 'frontend/entries/report.tsx'], alias),
    vitePlugin: 'react',
    page: 'home.tsx',
    edits: {
      script: (n) => [{ 'frontend/Counter.tsx': counter(`edit ${n}`) }, showsText(`edit ${n}`)],
      stylesheet: (n) => [{ 'frontend/common.css': commonStyles(100 + n) }, hasHeight(100 + n)],
    },
  };
}

const widget = (n, label = 'ready') => `import './w${n}.css';

export function mount(parent) {
  const element = document.createElement('section');
  element.className = 'w${n}';
  element.textContent = '${label}';
  element.addEventListener('click', () => element.classList.toggle('w${n}-open'));
  for (const [index, name] of ['title', 'body', 'foot'].entries()) {
    element.dataset[name] = [name, index * ${n}, parent.childElementCount].join('-');
  }
  return parent.appendChild(element);
}
`;

const widgetStyles = (n) =>
  count(8)
    .map(
      (rule) => `.w${n}-${rule} { margin: ${rule}px ${n}px; color: #${100 + n}; display: flex }\n`,
    )
    .join('');

/** Each page imports 12 of 600 small modules, chosen by a fixed sequence. Each has a stylesheet. */
export function writeSiteOfPages(project, pages) {
  let state = 1;
  const draw = () => {
    state = (state * 48271) % 2147483647;
    return state % 600;
  };
  const chosen = count(pages).map(() => {
    const widgets = new Set();
    while (widgets.size < 12) widgets.add(draw());
    return [...widgets];
  });
  const entries = chosen.map((widgets, page) => [
    `frontend/entries/page${page}.js`,
    `${widgets.map((n) => `import { mount as w${n} } from '../widgets/w${n}.js';\n`).join('')}
[${widgets.map((n) => `w${n}`)}].map((mount) => mount(document.querySelector('main')))[0].id = 'counter';\n`,
  ]);
  writeFiles(project, {
    'pyproject.toml': '[project]\nname = "site"\nversion = "1"\ndependencies = []\n',
    ...Object.fromEntries(entries),
    ...Object.fromEntries(count(600).map((n) => [`frontend/widgets/w${n}.js`, widget(n)])),
    ...Object.fromEntries(count(600).map((n) => [`frontend/widgets/w${n}.css`, widgetStyles(n)])),
  });
  const [[first]] = chosen;
  const edited = `frontend/widgets/w${first}`;
  return {
    vite: viteConfig(
      project,
      entries.map(([file]) => file),
    ),
    page: 'page0.js',
    edits: {
      script: (n) => [{ [`${edited}.js`]: widget(first, `edit ${n}`) }, showsText(`edit ${n}`)],
      stylesheet: (n) => [
        { [`${edited}.css`]: widgetStyles(first) + commonStyles(100 + n) },
        hasHeight(100 + n),
      ],
    },
  };
}
