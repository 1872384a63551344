const ID = 'calmjs-failure';
const STYLE =
  'position:fixed;inset:0;z-index:2147483647;margin:0;padding:2em;overflow:auto;white-space:pre-wrap;background:#181818;color:#f88';

/** Covers the page with an error, or uncovers it. */
export function showError(text: string | null): void {
  document.getElementById(ID)?.remove();
  if (!text) return;
  const panel = document.createElement('pre');
  panel.id = ID;
  panel.textContent = text;
  panel.style.cssText = STYLE;
  document.documentElement.append(panel);
}
