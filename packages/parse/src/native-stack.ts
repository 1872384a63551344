// Exported by itself, since every command loads this and most need no parser.
const NATIVE_STACK_BYTES = 256 * 2 ** 20;

/**
 * Gives Rspack's threads the stack that `NESTING_LIMITS` counts on. Call it before Rspack is loaded,
 * which is when the size is read. Only addresses are reserved: memory is taken as it is used.
 */
export function raiseNativeStack(): void {
  if (Number(process.env.RUST_MIN_STACK) >= NATIVE_STACK_BYTES) return;
  process.env.RUST_MIN_STACK = String(NATIVE_STACK_BYTES);
}
