export { errorCode, errorMessage, isUserError, pointAt, withContext } from './errors.js';
export { silentLogger } from './log.js';
export { atMost } from './shorten.js';
export { nearestName } from './suggest.js';
export { VERSION } from './version.js';
