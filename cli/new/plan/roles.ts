import { isDecimal } from '../../../lake/sql/schema.ts';
import type { Column } from '../infer/column.ts';
import type { Table } from '../infer/tables.ts';
import * as hint from '../text/hints.ts';

const MOST_MEASURES = 4;
const MOST_KINDS = 60;

/** What a table's columns are good for in an analysis. */
export interface Roles {
  readonly key: readonly Column[];
  readonly measures: readonly Column[];
  readonly time?: Column;
  /** Sorts the rows into a few kinds. */
  readonly kind?: Column;
  /** Names what the key's codes identify. */
  readonly label?: Column;
}

export function rolesOf(table: Table): Roles {
  const { columns, rows } = table;
  const key = columns.filter(({ name }) => table.key?.columns.includes(name));
  const rest = columns.filter((column) => !key.includes(column));
  // The value of an unpivoted cell is what its row is about.
  const measures = rest
    .filter((one) => isMeasure(one, rows))
    .sort((a, b) => Number(b.name === 'value') - Number(a.name === 'value'));
  const time = [...key, ...rest].find(isTime);
  const kinds = columns.filter((column) => isKind(column, rows));
  const things = Math.max(...key.filter((column) => column !== time).map(({ distinct }) => distinct));
  const isLabel = ({ name, guess, distinct }: Column): boolean =>
    guess.type === 'string' && hint.LABEL.test(name) && distinct <= things && distinct >= things * 0.7;
  return {
    key,
    measures: measures.slice(0, MOST_MEASURES),
    time,
    kind: kinds.find(({ name }) => hint.KIND.test(name)) ?? kinds.find(({ name }) => !hint.ID.test(name)) ?? kinds[0],
    label: rest.find(isLabel),
  };
}

/** A whole number with two or three values in many rows is a flag. */
function isMeasure({ name, guess: { type }, field, profile, distinct }: Column, rows: number): boolean {
  if (type !== 'long' && type !== 'double' && !isDecimal(type)) return false;
  const isRowNumber = hint.NAMELESS.test(name) && distinct === rows && profile.greatest - profile.least === rows - 1;
  if (isRowNumber) return false;
  const others = [hint.ID, hint.NAMES, hint.CODE, hint.ORDINAL, hint.POSITION, hint.KIND, hint.OFFSET];
  return (
    !field.isInherited && (type !== 'long' || distinct > 4 || rows < 50) && !others.some((words) => words.test(name))
  );
}

function isTime({ name, guess: { type }, distinct }: Column): boolean {
  return ['date', 'timestamp', 'integer'].includes(type) && distinct > 1 && !hint.REVISED.test(name);
}

function isKind({ name, guess, field, profile, distinct, filled }: Column, rows: number): boolean {
  const isWord = guess.type === 'string' && !field.type && profile.longest <= 100 && !/url|link/.test(name);
  return isWord && distinct > 1 && distinct <= Math.min(MOST_KINDS, rows / 2) && filled > rows / 2;
}

/** What to count rows by, where nothing better is found: the text that repeats most. */
export function fallbackOf({ columns }: Table): Column {
  const order = ({ guess, distinct }: Column): number =>
    (distinct > 1 ? distinct : 1e12) + (guess.type === 'string' ? 0 : 1e10);
  return columns.reduce((best, column) => (order(column) < order(best) ? column : best));
}
