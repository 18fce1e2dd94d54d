import type { Layout } from '../../../lake/delta/data-files.ts';
import type { Engine } from '../../../lake/sql/engine.ts';
import { identifier, literal } from '../../../lake/sql/quoting.ts';
import type { ColumnType } from '../../../lake/sql/schema.ts';

/** A condition that means the same to DuckDB and to Athena. */
export interface Filter {
  readonly sql: string;
  /** Also takes in the times that Athena, which keeps milliseconds, may round up to the bound. */
  readonly rounded: string;
}

/** A column's median, and whether any value is below it. */
interface Middle {
  readonly value: string | null;
  readonly divides: boolean | null;
}

export const EVERY_ROW: Filter = { sql: 'true', rounded: 'true' };

/** Those on which engines are likeliest to disagree come first. */
const TYPES: readonly ColumnType[] = ['timestamp', 'date', 'long', 'integer', 'string'];

/**
 * Bounds the partition and one other column at values from the middle of some rows. A reader then has to use the log's
 * partition values and statistics to skip files, which a plain count does not show.
 */
export async function filterFor(engine: Engine, { columns, partitionBy }: Layout, rows: string): Promise<Filter> {
  const names = TYPES.flatMap((type) => Object.keys(columns).filter((name) => columns[name]?.[0] === type));
  if (names.length === 0) return EVERY_ROW;
  const middles = names
    .map(identifier)
    .map(
      (column) =>
        `{value: quantile_disc(${column}, 0.5)::varchar, divides: quantile_disc(${column}, 0.5) > min(${column})}`,
    );
  const { found } = await engine.row<{ found: Middle[] }>(
    `select [${middles.join(', ')}] as found from (from ${rows} limit 10000)`,
  );
  const usable = names.flatMap((name, at) => {
    const { value, divides } = found[at] as Middle;
    const bound = value !== null && atLeast(identifier(name), columns[name]?.[0], value);
    return bound ? { ...bound, name, divides } : [];
  });
  const others = usable.filter(({ name }) => name !== partitionBy);
  const chosen = [usable.find(({ name }) => name === partitionBy), others.find(({ divides }) => divides) ?? others[0]];
  const bounds = chosen.filter((bound) => bound !== undefined);
  const all = (form: keyof Filter): string => bounds.map((bound) => bound[form]).join(' and ');
  return bounds.length > 0 ? { sql: all('sql'), rounded: all('rounded') } : EVERY_ROW;
}

function atLeast(column: string, type: ColumnType | undefined, value: string): Filter | undefined {
  const from = (bound: string, rounded = bound): Filter => ({
    sql: `${column} >= ${bound}`,
    rounded: `${column} >= ${rounded}`,
  });
  if (type === 'string') return from(literal([...value].slice(0, 40).join('')));
  if (type === 'long' || type === 'integer') return from(value);
  // Not a year before 1 or after 9999, nor infinity, which the engines write differently.
  const [, day, second] = /^(\d{4}-\d\d-\d\d)(?: (\d\d:\d\d:\d\d)[\d.]*\+00)?$/.exec(value) ?? [];
  if (!day) return undefined;
  if (!second) return from(`date '${day}'`);
  const bound = `timestamp '${day} ${second}.000'`;
  return from(bound, `${bound} - interval 500 microseconds`);
}
