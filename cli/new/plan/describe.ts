import type { Column } from '../infer/column.ts';
import { snakeCase, spaced } from '../text/names.ts';

const LONGEST = 200;

/** What the source says of a column, or else what it calls it. */
export function describe({ name, field: { description, remark, path, label }, sql, guess }: Column): string {
  const isWords = path.length === 1 && /[^\w.-]/.test(label);
  const called = (isWords ? label : spaced(snakeCase(label))).trim() || spaced(name);
  const parts = [description ?? called, remark, sql && guess.type === 'timestamp' && 'in UTC'].filter(Boolean);
  const [first = '', ...rest] = parts.join(', ').replace(/[\s\p{C}]+/gu, ' ');
  return first.toUpperCase() + rest.slice(0, LONGEST).join('');
}

/** `country, kind and day` */
export function grainOf(names: readonly string[]): string {
  return names
    .map(spaced)
    .join(', ')
    .replace(/, ([^,]*)$/, ' and $1');
}
