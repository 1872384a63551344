import { expect, test } from 'vitest';
import { namesInTemplate } from './template-tags.js';

test.for([
  [`{% calmjs "a" 'b c' name "d"|add:x media="print" %}`, ['calmjs a', 'calmjs b c']],
  ['{%calmjs_island "A" "b" title="c d" as e%}', ['calmjs_island A']],
  [
    '{% calmjs_island_block "A" %}{% calmjs_url "b" %}{% endcalmjs_island_block %}',
    ['calmjs_island A', 'calmjs_url b'],
  ],
  ['{% calmjs_island name "a" %}{% calmjs_artifact "a" %}{% load calmjs %}', []],
  [`{{- calmjs("a", f("b", "c"), "d" ~ x, 'e\\'', only="css") -}}`, ['calmjs a', "calmjs e'"]],
  ['{{ calmjs_island("A", {"b": {"c": 1}}) }}{{ calmjs_island(name, "b") }}', ['calmjs_island A']],
  [
    '{%- call calmjs_island("A") -%}{% set b = calmjs_url("b") %}{% endcall %}',
    ['calmjs_island A', 'calmjs_url b'],
  ],
  [`{{ "calmjs('a')" }}{{ my.calmjs("a") }} calmjs("a") {# {% calmjs "a" %} #}`, []],
  ['{% comment "why" %}{% calmjs "a" %}{% endcomment %}{% calmjs "b" %}', ['calmjs b']],
  ['{% verbatim %}{% calmjs "a" %}{% endverbatim %}{%- raw %}{{ calmjs("a") }}{% endraw -%}', []],
  ['{% verbatim v %}{% endverbatim %}{% calmjs "a" %}{% endverbatim v %}', []],
  ['{% load calmjs %}@media print{#a{top:0}}\n{% calmjs "a" %}\n{# b #}', ['calmjs a']],
  ['{#\n{{ calmjs("a") }}\n#}', []],
  ['<!-- {% calmjs "a" %} -->', ['calmjs a']],
] as const)('%s', ([template, names]) => {
  expect(namesInTemplate(template).map(({ tag, name }) => `${tag} ${name}`)).toEqual(names);
});

test('a name has the line that it stands on', () => {
  const template = '\r\n{% calmjs "a" %}\n{{ calmjs(\n  "b",\n  "c",\n) }}';
  expect(namesInTemplate(template).map(({ line }) => line)).toEqual([2, 4, 5]);
});
