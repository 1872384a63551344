export const printTable = (heading, rows) =>
  console.log(
    `\n${[heading, heading.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |`).join('\n')}`,
  );

export const seconds = (value) => `${value.toFixed(2)} s`;

export const against = (ratio, target, digits = 2) => [
  `${ratio.toFixed(digits)}x`,
  `${target}x${ratio > target ? ', **missed**' : ''}`,
];

const brief = (value) => (value < 0.2 ? `${Math.round(value * 1000)} ms` : seconds(value));

/** Our time, the peer's, their ratio, the target and the range of the ratios. */
export const comparisonCells = (row, target) => [
  ...[brief(row.seconds), brief(row.floorSeconds)],
  ...(target ? against(row.ratio, target) : [`${row.ratio.toFixed(2)}x`, '']),
  row.spread.map((ratio) => ratio.toFixed(2)).join(' to '),
];
