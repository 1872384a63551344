// What `import ... from 'calmjs'` gives: the core API and the built-in toolchains.
export * from '@calmjs/core';
export { rjs } from '@calmjs/toolchain-rjs';
export { scss } from '@calmjs/toolchain-sass';
export { webpack } from '@calmjs/toolchain-webpack';
