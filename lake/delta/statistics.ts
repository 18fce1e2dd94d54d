import { exactly } from '../sql/decimals.ts';
import { type Columns, type ColumnType, isDecimal } from '../sql/schema.ts';

type Bound = string | number | boolean;
type Bounds = Record<string, Bound>;

/** A data file's `stats`. Readers skip files by these, so a bound is either certain or left out. */
export interface Statistics {
  readonly numRecords: number;
  readonly minValues?: Bounds;
  readonly maxValues?: Bounds;
  readonly nullCount: Record<string, number>;
}

type Entries<Value> = readonly { readonly key: string; readonly value: Value }[];

/** What DuckDB's `COPY … (RETURN_STATS)` says of the file it wrote. */
export interface CopyResult {
  readonly count: number;
  readonly file_size_bytes: number;
  readonly column_statistics: Entries<Entries<string>>;
}

/** Every column that has values gets bounds, or none does: delta-rs finds no rows by a column that alone lacks them. */
export function statisticsOf(written: CopyResult, columns: Columns): Statistics {
  const [minValues, maxValues]: [Bounds, Bounds] = [{}, {}];
  const nullCount: Record<string, number> = {};
  let bounded = true;
  for (const { key, value } of written.column_statistics) {
    const name = key.slice(1, -1);
    const type = columns[name]?.[0];
    if (!type) continue;
    const { min, max, null_count, has_nan } = Object.fromEntries(value.map((entry) => [entry.key, entry.value]));
    if (null_count !== undefined) nullCount[name] = Number(null_count);
    if (nullCount[name] === written.count) continue;
    const known = min !== undefined && max !== undefined && has_nan !== 'true';
    const [low, high] = known ? [bound(type, min, 'low'), bound(type, max, 'high')] : [];
    if (low === undefined || high === undefined) bounded = false;
    else [minValues[name], maxValues[name]] = [low, high];
  }
  return { numRecords: written.count, ...(bounded ? { minValues, maxValues } : {}), nullCount };
}

function bound(type: ColumnType, text: string, side: 'low' | 'high'): Bound | undefined {
  if (isDecimal(type)) return decimalBound(text);
  switch (type) {
    case 'integer':
    case 'long':
      return Number.isSafeInteger(Number(text)) ? Number(text) : undefined;
    case 'double':
      return Number.isFinite(Number(text)) ? Number(text) : undefined;
    case 'date':
      return /^\d{4}-\d\d-\d\d$/.test(text) ? text : undefined;
    case 'timestamp':
      return timestampBound(text, side);
    case 'string':
      return stringBound(text, side);
    case 'boolean':
      return text === '1' || text === 'true';
  }
}

/**
 * Delta's own writers give a number, but Trino reads one as a double, which would move a long bound and hide rows. So a
 * bound that a double cannot be trusted with is text, as Trino writes it.
 */
function decimalBound(text: string): Bound {
  const value = exactly(text);
  const isShort = typeof value === 'number' && Number(value.toPrecision(15)) === value && Math.abs(value) < 1e15;
  return isShort ? value : String(value);
}

/** Delta keeps milliseconds, so an upper bound is rounded up. */
function timestampBound(text: string, side: 'low' | 'high'): string | undefined {
  const [, day, time, fraction = ''] = /^(\d{4}-\d\d-\d\d) (\d\d:\d\d:\d\d)(?:\.(\d+))?\+00$/.exec(text) ?? [];
  if (!day) return undefined;
  const milliseconds = Number(fraction.padEnd(6, '0')) / 1000;
  const rounded = side === 'low' ? Math.floor(milliseconds) : Math.ceil(milliseconds);
  const iso = new Date(Date.parse(`${day}T${time}Z`) + rounded).toISOString();
  return iso.startsWith('+') ? undefined : iso;
}

/** A bound is at most 32 characters. An upper bound that was cut short has its last character raised. */
function stringBound(text: string, side: 'low' | 'high'): string | undefined {
  const characters = [...text].slice(0, 32);
  if (side === 'low' || characters.join('') === text) return characters.join('');
  for (let last = characters.pop(); last; last = characters.pop()) {
    const raised = (last.codePointAt(0) as number) + 1;
    // Past these two lie the surrogates, and the end of Unicode.
    if (raised !== 0xd800 && raised !== 0x110000) return characters.join('') + String.fromCodePoint(raised);
  }
  return undefined;
}
