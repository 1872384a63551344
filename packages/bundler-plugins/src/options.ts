export interface CalmjsOptions {
  /** Python requirements, such as `example.app[charts]`. */
  readonly packages: readonly string[];
  /** An interpreter, or an environment's folder. Default: as on the command line. */
  readonly python?: string;
  /** Where `node_modules` is. Default: the bundler's root. */
  readonly workingDir?: string;
}
