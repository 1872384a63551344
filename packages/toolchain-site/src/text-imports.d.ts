// Files that the command's bundle carries as text. The suffix keeps TypeScript from reading them as code.
declare module '*?text' {
  const text: string;
  export default text;
}
