/** Exact, so that every kind of installation gives the same bytes. */
export const RSBUILD_VERSIONS = { '@rsbuild/core': '2.3.10', '@rspack/core': '2.3.7' };
