/** One test, or something that went wrong outside any test. */
export interface TestResult {
  readonly state: 'passed' | 'failed' | 'skipped';
  /** The suites, and last the test. */
  readonly titles: readonly string[];
  readonly file: string | undefined;
  readonly durationMs: number;
  readonly message?: string;
  /** `path:line:column` in the user's files, innermost first. */
  readonly places: readonly string[];
}

export interface TestRun {
  /** What was tested, such as the packages or the artifact. */
  readonly label: string;
  readonly results: readonly TestResult[];
}

/** XML 1.0 has no way to write most control characters, or half a surrogate pair. */
function escapeXml(text: string): string {
  return text
    .replace(/[^\t\n\r\u0020-\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/gu, '\ufffd')
    .replace(/[<>&"\n\r\t]/g, (char) => `&#${char.charCodeAt(0)};`);
}

function tag(
  name: string,
  attributes: Record<string, string | number | undefined>,
  content = '',
): string {
  const pairs = Object.entries(attributes)
    .filter(([, value]) => value !== undefined)
    .map(([key, value]) => ` ${key}="${escapeXml(String(value))}"`);
  return `<${name}${pairs.join('')}>${content}</${name}>\n`;
}

function totals(results: readonly TestResult[]) {
  const count = (state: TestResult['state']): number =>
    results.filter((result) => result.state === state).length;
  const time = results.reduce((sum, { durationMs }) => sum + durationMs, 0) / 1000;
  return {
    tests: results.length,
    failures: count('failed'),
    errors: 0,
    skipped: count('skipped'),
    time,
  };
}

function testCase(
  { state, titles, file, durationMs, message = '', places }: TestResult,
  label: string,
): string {
  const detail = {
    passed: '',
    skipped: tag('skipped', {}),
    failed: tag('failure', { message }, escapeXml([message, ...places].join('\n'))),
  }[state];
  const classname = titles.slice(0, -1).join(' ') || label;
  return tag('testcase', { name: titles.at(-1), classname, file, time: durationMs / 1000 }, detail);
}

export function formatJunit(runs: readonly TestRun[]): string {
  const suites = runs.map(({ label, results }) =>
    tag(
      'testsuite',
      { name: label, ...totals(results) },
      `\n${results.map((result) => testCase(result, label)).join('')}`,
    ),
  );
  const all = totals(runs.flatMap(({ results }) => results));
  return `<?xml version="1.0" encoding="UTF-8"?>\n${tag('testsuites', all, `\n${suites.join('')}`)}`;
}
