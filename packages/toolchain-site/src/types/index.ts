import type { Site } from '../site/site.js';

/** Keeps up to date what the project's tsconfig.json extends. Other projects load none of that code. */
export async function showTypesToEditors(site: Site): Promise<void> {
  if (!site.settings.tsconfig?.extendsOurs) return;
  const { editorConfigOf, writeEditorConfig } = await import('./editor-config.js');
  writeEditorConfig(site.root, editorConfigOf(site));
}
