import { type ColumnType, isDecimal, qualifiedName, type TableSchema } from '../../lake/sql/schema.ts';
import type { TablePlan } from './model.ts';

/** Numbers that name or place a row. */
const NOT_A_MEASURE = /(^|_)(id|key|code|zip|year|month|week|day|hour|lat|latitude|lon|lng|longitude)$/;

/** Numbers that are levels, whatever else their names say. */
const LEVEL = /(^|_)(min|max|avg|mean|median|rank|age|score|rate|pct|percent|per|share|cumulative|running|\w*ytd)(_|$)/;

const TALLY = /(^|_)(sum|total|count)$|^(sum|total|count|n)_/;

/** `events` and `readings` count things. `status` and `celsius` do not. */
const PLURAL = /[^siu]s$/;

const AMOUNT = /(^|_)(amount|amt|cost|revenue|quantity|qty)(_|$)/;

const YEAR = /(^|_)(year|yr|fy)$/;

const NAMES_A_ROW = /(^|_)(id|url|hash|name|title|description|address)$/;

const NAME = /(^|_)(name|title|label|desc|description|value)$/;

/** Chooses what to chart from a table's declaration alone. */
export function planOf(schema: TableSchema, rows: number): TablePlan {
  const { description, columns, key } = schema;
  const names = [...new Set([...key, ...Object.keys(columns)])];
  const typeOf = (name: string): ColumnType => columns[name]?.[0] ?? 'string';
  const isWhole = (name: string): boolean => typeOf(name) === 'integer' || typeOf(name) === 'long';
  const isYear = (name: string): boolean =>
    isWhole(name) && (YEAR.test(name) || (typeOf(name) === 'integer' && /^(date|time|period|season)$/.test(name)));
  const time = names.find(
    (name) => (['date', 'timestamp'].includes(typeOf(name)) || isYear(name)) && !/^(captured|ingested)_at$/.test(name),
  );
  const measure = names
    .filter((name) => isWhole(name) || typeOf(name) === 'double' || isDecimal(typeOf(name)))
    .find((name) => ![...key, time, schema.partitionBy].includes(name) && !NOT_A_MEASURE.test(name));
  const isSeries = time !== undefined && key.includes(time);
  // A population or a price has no total over the years, so only what is named as a tally is added up.
  const addsUp = (name: string): boolean =>
    !LEVEL.test(name) && (TALLY.test(name) || (isWhole(name) && PLURAL.test(name)) || (!isSeries && AMOUNT.test(name)));
  const aggregate = measure ? (addsUp(measure) ? 'sum' : 'avg') : 'count';

  const texts = names.filter((name) => typeOf(name) === 'string' && name !== 'source_file');
  const lines = isSeries && aggregate === 'avg' ? key.filter((name) => name !== time) : [];
  const title = texts.find((name) => !key.includes(name) && NAME.test(name));
  // A category makes a better chart than a name, and an id makes none.
  const labels = texts.sort((a, b) => Number(NAMES_A_ROW.test(a)) - Number(NAMES_A_ROW.test(b)));
  // Counting rows by a unique name would draw every bar the same length.
  const label = labels.find((name) => measure || key.join() !== name);
  const isOnlyKey =
    label !== undefined && key.includes(label) && labels.every((name) => key.includes(name) || name === title);
  const groups = lines.length > 0 ? lines : label ? [label] : [];
  const named = title && measure && (lines.length > 0 || isOnlyKey) ? title : undefined;
  return {
    table: qualifiedName(schema),
    description,
    columns,
    key,
    rows,
    measure,
    aggregate,
    time,
    groups,
    named,
    hasLines: lines.length > 0,
  };
}
