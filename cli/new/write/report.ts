import { count } from '../../../lake/support/words.ts';
import type { Plan } from '../plan/plan.ts';

const MOST_COLUMNS = 30;
const WIDTH = 110;

/** What was found, and what to check. */
export function reportOf({ silver, gold, notes }: Plan, sourceNotes: readonly string[]): string[] {
  const found = silver.flatMap(({ name, rows, key, columns }) => {
    const shown = columns.slice(0, MOST_COLUMNS).map((column) => `${column.name} ${column.guess.type}`);
    if (columns.length > shown.length) shown.push(`and ${columns.length - shown.length} more`);
    return [
      `silver.${name}: ${count(rows, 'row')}, ${key ? `by ${key.columns.join(', ')}` : 'with no key'}`,
      ...wrapped(shown),
    ];
  });
  const checks = [
    ...silver.flatMap(({ name, notes: own }) => own.map((note) => (silver.length > 1 ? `${name}: ${note}` : note))),
    ...notes,
    ...sourceNotes,
    ...(silver.some(({ key }) => key)
      ? ['A later row replaces one with the same key, so check that no two things can share one.']
      : []),
  ];
  return [
    ...found,
    ...gold.map(({ name, description }) => `gold.${name}: ${description.replace(/^One(.*)\.$/, 'one$1')}`),
    '',
    'To check:',
    ...checks.map((check) => `  - ${check}`),
  ];
}

function wrapped(items: readonly string[]): string[] {
  const lines: string[] = [];
  for (const [index, item] of items.entries()) {
    const text = ` ${item}${index < items.length - 1 ? ',' : ''}`;
    lines.push((lines.at(-1)?.length ?? WIDTH) + text.length > WIDTH ? ` ${text}` : lines.pop() + text);
  }
  return lines;
}
