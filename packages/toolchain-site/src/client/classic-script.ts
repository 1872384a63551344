// Adds a classic script to the page. The scripts that are added so run in their order.
import { pageNonce } from './stylesheets.js';

/** The script's name in the output. The build declares it. */
declare const scriptName: string;

const script = document.createElement('script');
script.src = __webpack_public_path__ + scriptName;
script.async = false;
script.nonce = pageNonce() ?? '';
document.head.append(script);
