import type { BuildContext } from '@calmjs/core/internal/plugin';
import type { SiteLanguage } from '../site/site.js';
import { less } from './less.js';
import { preact } from './preact.js';
import { qwik } from './qwik.js';
import { react } from './react.js';
import { sass } from './sass.js';
import { solid, solid2 } from './solid.js';
import { svelte } from './svelte.js';
import { tailwind } from './tailwind.js';
import { vue } from './vue.js';

/** Of two with JSX that one package declares, the earlier is meant. */
const BUILT_IN: readonly SiteLanguage[] = [
  sass,
  less,
  tailwind,
  react,
  preact,
  solid2,
  solid,
  qwik,
  vue,
  svelte,
];

export const languagesOf = ({ extensions }: BuildContext): SiteLanguage[] => [
  ...new Map([...BUILT_IN, ...extensions.languages].map((item) => [item.name, item])).values(),
];
