// Files that the command's bundle carries as text. The suffix keeps TypeScript from reading them as code.
declare module '*?text' {
  const text: string;
  export default text;
}

// A file of src/client/runtime/, as a statement that calls its default export with this JSON value.
declare module '#client/runtime/*' {
  export default function statementFor(data?: unknown): string;
}

// Any other file of src/client/, as the source of one ES module with all that it imports from there.
declare module '#client/*' {
  const source: string;
  export default source;
}
