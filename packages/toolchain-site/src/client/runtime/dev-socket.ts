/** Tells the client of `dev` where its socket is. */
export default function announceSocket(url: string): void {
  Reflect.set(globalThis, Symbol.for('calmjs.socket'), url);
}
