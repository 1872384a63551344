import { createRoot } from 'react-dom/client';
import type { Mount } from '../../islands/mounting.js';
import { start } from './start.js';

const mount: Mount = (element, props, fail) =>
  start(props, (tree) => {
    const root = createRoot(element, { onUncaughtError: fail });
    root.render(tree);
    return root;
  });

export default mount;
