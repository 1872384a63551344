// Frameworks mark their HTML with comments, and cannot hydrate it without them. A minifier may drop
// them, and so does Chromium's `Document.parseHTMLUnsafe`, with which htmx reads an answer.

const hasComment = (root: Node): boolean =>
  !!document.createTreeWalker(root, NodeFilter.SHOW_COMMENT).nextNode();

/** Gives an element the text and comments of its original, around the child elements that it has. */
function copyMarks(original: ParentNode, element: Element): void {
  const nodes = [...original.childNodes];
  if (!nodes.some((node) => node instanceof Comment)) return;
  for (const node of [...element.childNodes]) if (!(node instanceof Element)) node.remove();
  let next = element.firstElementChild;
  for (const node of nodes) {
    if (node instanceof Element) next = next?.nextElementSibling ?? null;
    else element.insertBefore(node, next);
  }
}

/**
 * Says whether the server's HTML has all its comments, after putting them back if that can be done.
 * The attribute `comments` says that it had some. In a fragment, its value is a copy of the HTML.
 */
export function ensureComments(html: Element): boolean {
  const copy = html.getAttribute('comments');
  html.removeAttribute('comments');
  if (copy === null || hasComment(html)) return true;
  if (!copy) return false;
  const template = document.createElement('template');
  template.innerHTML = copy;
  const originals = [template.content, ...template.content.querySelectorAll('*')];
  const elements = [html, ...html.querySelectorAll('*')];
  if (originals.length !== elements.length) return false;
  for (const [index, original] of originals.entries())
    copyMarks(original, elements[index] as Element);
  return true;
}
