import type { Language } from '@calmjs/core';

export const preact: Language = {
  name: 'Preact',
  family: 'script',
  package: 'preact',
  hasJsx: true,
};
