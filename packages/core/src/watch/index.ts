export { followContext, followInputs, Interests, lookAt } from './interests.js';
export {
  ABSENT,
  firstChange,
  type Snapshot,
  signatureOf,
  snapshotOfRead,
  takeSnapshot,
  UNSETTLED,
} from './snapshot.js';
export { type Look, Watcher } from './watcher.js';
