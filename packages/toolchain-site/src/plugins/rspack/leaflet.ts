import type { RsbuildPlugin } from '@rsbuild/core';
import type { Site } from '../../site/site.js';
import { loaderFor, type Transform } from '../loader.js';
import { rulesPlugin } from '../plugin.js';
import { AS_CODE } from '../vite/queries.js';

const LEAFLET = /[\\/]node_modules[\\/]leaflet[\\/]dist[\\/]leaflet-src(\.esm)?\.js$/;

const findMarkers: Transform = ({ text }) => {
  const images = ['marker-icon.png', 'marker-icon-2x.png', 'marker-shadow.png']
    .map((name) => `'${name}': new URL('./images/${name}', import.meta.url).href`)
    .join(', ');
  const guess = /return (\(this\.options\.imagePath \|\| IconDefault\.imagePath\) \+ .*);/;
  return { code: text.replace(guess, `var guess = $1; return {${images}}[guess] || guess;`) };
};

/** Leaflet guesses where its marker images are from the name of one, which a hash defeats. */
export const pluginLeaflet = (site: Site): RsbuildPlugin =>
  rulesPlugin('leaflet', () => [
    { ...AS_CODE, test: LEAFLET, use: [loaderFor(site, 'leaflet', findMarkers)] },
  ]);
