import { isUserError } from '../base/errors.js';

export interface Finding {
  /** Only a fault fails the check. */
  readonly level: 'fault' | 'warning' | 'note';
  readonly check: string;
  readonly message: string;
  readonly fix: string;
}

/** Makes a user error a finding, so that the other checks still run. */
export async function guarded(
  check: string,
  work: () => Finding[] | Promise<Finding[]>,
): Promise<Finding[]> {
  try {
    return await work();
  } catch (error) {
    if (!isUserError(error)) throw error;
    return [
      {
        level: 'fault',
        check,
        message: error.message,
        fix: error.hint ?? 'Correct the file that is named.',
      },
    ];
  }
}
