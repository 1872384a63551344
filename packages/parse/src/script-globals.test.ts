import { expect, test } from 'vitest';
import { parseLean } from './parse.js';
import { commonJsExport, freeUses, lostGlobals } from './script-globals.js';

const read = (code) => parseLean(code, 'a.js');
const HAS_MODULE = "typeof module === 'object'";

test.each([
  ['var Menu = (function () { return {}; })();', ['Menu']],
  ["'use strict'; var A = A || {}; A.b.c = 1; function d() { return A; }", ['A', 'd']],
  ['function open() {} class B {} document.title = B.name;', ['open']],
  ['function start() {} start();', []],
  ['var n = 1; window.v = n;', []],
  ['var lib = {}; window.lib = lib;', []],
  ['(function () { var inner = 1; })();', []],
  ['this.A = 1; (function (root) { root.B = 1; })(this);', ['A', 'B']],
  ['(function () { var root = this; root.A = this.B = 1; }).call(this);', ['A', 'B']],
  [
    '(function () { this.a = 1; })(); f(function () { this.b = 1; }, class { c = (this.d = 1) });',
    [],
  ],
  ["(function (root) { root.A = 1; })(typeof self === 'object' ? self : this);", []],
  ['var a = 1; module.exports = a;', []],
  [`(function(f){if(${HAS_MODULE}){module.exports=f()}else{var g;g=window;g.X=f()}})(h)`, ['X']],
  [
    `(function (r, f) { if (${HAS_MODULE}) module.exports = f(); else r.lib = f(); })(this, g);`,
    ['lib'],
  ],
  [`!function(e,t){${HAS_MODULE}?t(exports):t((e=e||self).d3={})}(this,function(){})`, ['d3']],
  [`!function(e,t){${HAS_MODULE}?t(e,1):t(e)}(window,function(w,n){n||(w.J=w.$=1)})`, ['J', '$']],
  [
    `(function (f) { if (${HAS_MODULE}) f(require('j')); else f(jQuery); })(function ($) { $.a = 1; });`,
    [],
  ],
])('%s loses %j as a module', (code, names) => {
  expect(lostGlobals(read(code)).names).toEqual(names);
});

test('a name is free only where nothing declares it', () => {
  const code = '(function (jQuery) { jQuery.fn; })(jQuery); a.jQuery; ({ jQuery: 1 }); // jQuery';
  expect(freeUses(read(code), ['jQuery']).map(({ start }) => start)).toEqual([35]);
});

test.each([
  ['module.exports = 1;', true],
  ['exports.a = 1;', true],
  [`if (${HAS_MODULE}) module.exports = 1;`, false],
  ['var exports = {}; exports.a = 1;', false],
])('%s needs CommonJS: %s', (code, needs) => {
  expect(!!commonJsExport(read(code))).toBe(needs);
});
