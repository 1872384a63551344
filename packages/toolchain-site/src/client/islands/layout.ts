/** A component is laid out as if the template had it. An island that waits to be seen needs a box. */
const STYLE =
  ':where(calmjs-root,calmjs-island:not([load=visible]),calmjs-island:has(>calmjs-root)){display:contents}';

/** A security policy allows a constructed stylesheet without a nonce. */
export function adoptLayout(root: Document | ShadowRoot): void {
  if (!root.adoptedStyleSheets) return;
  const sheet = new CSSStyleSheet();
  sheet.replaceSync(STYLE);
  root.adoptedStyleSheets = [...root.adoptedStyleSheets, sheet];
}
