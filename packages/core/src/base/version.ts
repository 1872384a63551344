/** The same as in every package.json of the workspace; a test holds them together. */
export const VERSION = '0.1.0';
