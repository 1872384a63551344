export { ChangeWatcher, type Interests } from './change-watcher.js';
export { followContext, followInputs } from './interests.js';
