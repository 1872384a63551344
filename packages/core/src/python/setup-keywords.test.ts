import { expect, test } from 'vitest';
import { passedKeywords } from './setup-keywords.js';

test.for([
  ['setup(name="a)", package_json=data)', [[1, true]]],
  ['setuptools.setup(\r\n  f(x=[1]), # (\r\n  package_json = {"a": 1},\r\n)', [[3, true]]],
  ["setup(**{'package_json': data})", [[1, false]]],
  [
    'more = dict(package_json=a)\nmore["package_json"] = b',
    [
      [1, false],
      [2, false],
    ],
  ],
  ['package_json = HERE / "package.json"\nsetup(version=read(package_json=a))', []],
  ['"""setup(package_json=a)"""\n# setup(package_json=a)\nsetup(x="package_json=a")', []],
  ['setup(package_json=None)\nsetup(package_json={},)\nsetup(package_json == a)', []],
  ['def setup(package_json=a): print(more["package_json"])', []],
] as const)('%j', ([source, expected]) => {
  const found = passedKeywords(source, ['package_json']);
  expect(found.map(({ line, isArgument }) => [line, isArgument])).toEqual(expected);
});
