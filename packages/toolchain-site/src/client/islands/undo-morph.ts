// A morph takes each element of a running component whose id the server's new HTML has too, and
// changes it to match. The component owns those elements, so all of that is undone before it shows.
import { controlsIn, remember } from './edits.js';

const CHANGES: MutationObserverInit = {
  subtree: true,
  childList: true,
  attributeOldValue: true,
  characterDataOldValue: true,
};

function revert(change: MutationRecord): void {
  const { target, attributeName, attributeNamespace, oldValue } = change;
  if (change.type === 'characterData') {
    target.nodeValue = oldValue;
  } else if (attributeName) {
    const element = target as Element;
    const present = element.getAttributeNodeNS(attributeNamespace, attributeName);
    if (oldValue === null) element.removeAttributeNS(attributeNamespace, attributeName);
    else if (present) present.value = oldValue;
    else element.setAttributeNS(attributeNamespace, attributeName, oldValue);
  } else {
    for (const node of change.addedNodes) if (node.parentNode === target) target.removeChild(node);
    for (const node of change.removedNodes) target.insertBefore(node, change.nextSibling);
  }
}

/** Records what happens to a component's root from now on. Gives a function that undoes it. */
export function recordMorph(island: Element, root: Element): () => void {
  const focused = document.activeElement as HTMLElement | null;
  const hadFocus = root.contains(focused);
  const restorers = controlsIn(root).map(remember);
  const changes: MutationRecord[] = [];
  const observer = new MutationObserver((more) => changes.push(...more));
  // An element that has been taken out of the root is still changed afterwards.
  for (const element of [root, ...root.querySelectorAll('[id]')])
    observer.observe(element, CHANGES);

  return () => {
    changes.push(...observer.takeRecords());
    observer.disconnect();
    for (const change of changes.reverse()) revert(change);
    if (root.parentNode !== island) island.append(root);
    for (const restore of restorers) restore();
    if (hadFocus) focused?.focus({ preventScroll: true });
  };
}
