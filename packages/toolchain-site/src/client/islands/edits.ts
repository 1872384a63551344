// A visitor can type into the server's HTML before its component runs. Hydration would overwrite
// that, or leave it out of the component's state.

type Control = HTMLInputElement | HTMLTextAreaElement | HTMLSelectElement;

export const controlsIn = (root: Element): Control[] => [
  ...root.querySelectorAll<Control>('input:not([type=file],[type=hidden]),textarea,select'),
];

const isToggle = (control: Control): control is HTMLInputElement =>
  control.type === 'checkbox' || control.type === 'radio';

/** An untouched copy shows what the control held at first, even where no attribute says so. */
function isEdited(control: Control): boolean {
  if (isToggle(control)) return control.checked !== control.defaultChecked;
  const copy = control.cloneNode(true) as Control;
  const form = document.createElement('form');
  form.append(copy);
  form.reset();
  return String(stateOf(copy)) !== String(stateOf(control));
}

function stateOf(control: Control): string | boolean | boolean[] {
  if ('options' in control) return [...control.options].map((option) => option.selected);
  return isToggle(control) ? control.checked : control.value;
}

/** Gives a function that puts a control back as it is now, without an event. */
export function remember(control: Control): () => void {
  const state = stateOf(control);
  const { selectionStart, selectionEnd } = control as HTMLInputElement;
  return () => {
    if (Array.isArray(state)) {
      for (const option of (control as HTMLSelectElement).options)
        option.selected = !!state[option.index];
    } else if (state !== stateOf(control)) {
      // React overrides the element's own property, and ignores an event for a value that it has seen.
      const property = typeof state === 'string' ? 'value' : 'checked';
      Reflect.set(Object.getPrototypeOf(control), property, state, control);
      if (typeof selectionStart === 'number')
        (control as HTMLInputElement).setSelectionRange(selectionStart, selectionEnd);
    }
  };
}

/** Gives a function that makes the visitor's edit again, with the events that a framework listens for. */
function recordEdit(control: Control): () => void {
  if (isToggle(control)) {
    const { checked } = control;
    return () => {
      // A radio button is unchecked by the click on another.
      if (control.type === 'radio' && !checked) return;
      control.checked = !checked;
      control.click();
    };
  }
  const restore = remember(control);
  return () => {
    if ('defaultValue' in control) control.value = control.value ? '' : control.defaultValue;
    restore();
    control.dispatchEvent(new Event('input', { bubbles: true }));
    // In the field that has the focus, the visitor has not finished typing.
    if ('options' in control || control !== document.activeElement)
      control.dispatchEvent(new Event('change', { bubbles: true }));
  };
}

/** Notes the edits so far and those to come. Gives a function that hands them to the component. */
export function collectEdits(root: Element): () => void {
  const edits = new Map<Control, () => void>();
  function note(): void {
    for (const control of controlsIn(root))
      if (edits.has(control) || isEdited(control)) edits.set(control, recordEdit(control));
  }
  note();
  root.addEventListener('input', note, true);
  return () => {
    root.removeEventListener('input', note, true);
    for (const [control, replay] of edits) if (root.contains(control)) replay();
  };
}
