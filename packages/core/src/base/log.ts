export interface Logger {
  warn(message: string): void;
  /** Shown under `-v`. */
  info(message: string): void;
  /** Whether `info` is shown, for callers that fold their output otherwise. */
  readonly verbose: boolean;
}

export const silentLogger: Logger = { warn() {}, info() {}, verbose: false };
