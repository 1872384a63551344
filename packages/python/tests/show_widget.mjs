// Shows a widget in Chromium as anywidget's front end does, clicks it, and prints what it saw.
import { readFileSync } from 'node:fs';
import { findBrowser } from '@calmjs/testing';
import { chromium } from 'playwright-core';

async function show(state) {
  const listeners = [];
  const model = {
    get: (key) => state[key],
    set(key, value) {
      state[key] = value;
      for (const [event, listener] of listeners) if (event === `change:${key}`) listener();
    },
    on: (...pair) => listeners.push(pair),
    save_changes() {},
  };
  document.head.appendChild(document.createElement('style')).textContent = state._css;
  const url = URL.createObjectURL(new Blob([state._esm], { type: 'text/javascript' }));
  const el = document.body.appendChild(document.createElement('div'));
  await (await import(url)).default.render({ model, el });
  const before = el.textContent;
  el.firstChild.click();
  const { color, backgroundImage } = getComputedStyle(el.firstChild);
  return { before, after: el.textContent, color, image: backgroundImage.slice(0, 15) };
}

const browser = await chromium.launch({ executablePath: findBrowser([], console) });
try {
  const page = await browser.newPage();
  const state = JSON.parse(readFileSync(process.argv[2], 'utf8'));
  console.log(JSON.stringify(await page.evaluate(show, state)));
} finally {
  await browser.close();
}
