import { CalmjsError, pointAt } from '../base/errors.js';

/** Walks one line of a packaging grammar. Patterns must be sticky. */
export class Scanner {
  position = 0;

  constructor(readonly text: string) {}

  get done(): boolean {
    return this.position >= this.text.length;
  }

  take(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.position;
    const token = pattern.exec(this.text)?.[0];
    if (token !== undefined) this.position += token.length;
    return token;
  }

  /** Whether there was any. */
  skipSpace(): boolean {
    return this.take(/[ \t]+/y) !== undefined;
  }

  expect(pattern: RegExp, expected: string): string {
    return this.take(pattern) ?? this.fail(expected);
  }

  fail(expected: string, position = this.position): never {
    throw new CalmjsError(`expected ${expected}\n${pointAt(this.text, position)}`);
  }
}
