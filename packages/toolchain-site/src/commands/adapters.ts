import type { BuildContext } from '@calmjs/core/internal/plugin';
import type { Adapters } from '../install/index.js';
import { languagesOf } from '../languages/index.js';
import { adaptersOf } from '../site/language.js';

/** Every command that locks has to ask for the same ones, or each would undo the other's lock. */
export const languageAdapters =
  (context: BuildContext): Adapters =>
  (declared) =>
    adaptersOf(languagesOf(context), declared, !!context.graph.settings?.ssr.length);
