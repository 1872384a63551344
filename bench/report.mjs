export const printTable = (heading, rows) =>
  console.log(
    `\n${[heading, heading.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |`).join('\n')}`,
  );

export const seconds = (value) => `${value.toFixed(2)} s`;

export const against = (ratio, target, digits = 2) => [
  `${ratio.toFixed(digits)}x`,
  `${target}x${ratio > target ? ', **missed**' : ''}`,
];
