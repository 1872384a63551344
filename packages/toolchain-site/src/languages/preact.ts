import type { Language } from '@calmjs/core';
import hydratePreact from '#client/frameworks/preact/hydrate';
import mountPreact from '#client/frameworks/preact/mount';
import renderPreact from '#client/frameworks/preact/server';

export const preact: Language = {
  name: 'Preact',
  family: 'script',
  package: 'preact',
  hasJsx: true,
  island: {
    mount: mountPreact,
    server: {
      render: renderPreact,
      hydrate: hydratePreact,
      adapters: { 'preact-render-to-string': '^6.5.0' },
    },
    reservedProps: (major) => (major < 11 ? ['key', 'ref'] : ['key']),
  },
};
