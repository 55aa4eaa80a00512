import { availableParallelism, cpus } from 'node:os';

function formatTarget({ value, target }) {
  if (!target) return '';
  const [bound, met] =
    'atLeast' in target
      ? [`≥ ${target.atLeast}${target.unit ?? '×'}`, value >= target.atLeast]
      : [`≤ ${target.atMost}${target.unit ?? '×'}`, value <= target.atMost];
  return `${bound}, ${met ? 'met' : '**missed**'}`;
}

export function formatReport(rows, rounds) {
  const table = [
    ['Case', 'What', 'Median', 'Target', 'Rounds, low–high', 'Behind it'],
    Array(6).fill('---'),
    ...rows.map((row) => [row.name, row.subject, row.measured, formatTarget(row), row.range ?? '', row.detail ?? '']),
  ];
  const machine = `${process.platform} ${process.arch}, ${availableParallelism()} × ${cpus()[0]?.model.trim() ?? 'unknown CPU'}`;
  return [
    ...table.map((cells) => `| ${cells.join(' | ')} |`),
    '',
    `Node ${process.version}, ${machine}. Rounds: ${rounds}.`,
  ].join('\n');
}
