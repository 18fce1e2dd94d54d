import type { Engine } from '../sql/engine.ts';
import { type Columns, type DecimalType, digitsOf, isDecimal, type SimpleType } from '../sql/schema.ts';
import { DatasetError, isExplained, messageOf } from '../support/errors.ts';
import type { Dataset, ModelSql } from './dataset.ts';

const WHOLE = 'U?(TINY|SMALL|BIG|HUGE)INT|U?INTEGER';

/** The DuckDB types that become each declared type without a guess. A bare `null` is an INTEGER to DuckDB. */
const FITS: Readonly<Record<SimpleType | 'decimal', RegExp>> = {
  string: /^(VARCHAR|JSON|UUID|ENUM)/,
  boolean: /^BOOLEAN$/,
  integer: new RegExp(`^(${WHOLE})$`),
  long: new RegExp(`^(${WHOLE})$`),
  double: new RegExp(`^(${WHOLE}|FLOAT|DOUBLE|DECIMAL.*)$`),
  decimal: new RegExp(`^(${WHOLE}|DECIMAL.*)$`),
  date: /^DATE$/,
  timestamp: /^TIMESTAMP/,
};

const prepared = new WeakMap<Engine, Set<Dataset>>();

/** Defines what a dataset's SQL may use, once for each engine. */
export async function prepare(engine: Engine, dataset: Dataset): Promise<void> {
  const datasets = prepared.get(engine) ?? new Set();
  if (!datasets.has(dataset)) await dataset.prepare?.(engine);
  prepared.set(engine, datasets.add(dataset));
}

/** Names a table of a dataset in a message: `Dataset weather, table gold.weather_daily`. */
export function placeOf(dataset: { readonly name: string }, table: string): string {
  return `Dataset ${dataset.name}, table ${table}`;
}

export function sqlFor(engine: 'duckdb' | 'athena', sql: ModelSql): string {
  return typeof sql === 'string' ? sql : sql[engine];
}

/** A dataset's SQL, made safe to put in brackets. */
export function subquery(sql: string): string {
  return `(\n${sql.replace(/;\s*$/, '')}\n)`;
}

/** What DuckDB says of an error, without the SQL that it quotes. */
export function duckDbReason(error: unknown): string {
  const [reason = ''] = messageOf(error).split(/\n+LINE \d+:/);
  return reason.replace(/^Failed to [\w ]+: /, '').replace(/\s*\n\s*/g, ' ');
}

/** Whether SQL failed on a value that it met, rather than on its own text or on the machine. */
export function isValueError(error: unknown): boolean {
  // An unknown time zone or part of a date is "not implemented".
  return /^(Conversion|Invalid( Input)?|Out of Range|Not implemented|Decimal|Divide by Zero|Syntax) Error/.test(
    duckDbReason(error),
  );
}

/** Runs a dataset's SQL, and says whose mistake it is if DuckDB cannot make sense of it. */
export async function blaming<Result>(place: string, work: () => Promise<Result>): Promise<Result> {
  try {
    return await work();
  } catch (error) {
    if (isExplained(error) || !/^(Binder|Parser|Catalog) Error/.test(duckDbReason(error))) throw error;
    throw new DatasetError(`${place}: its SQL does not run. ${duckDbReason(error)}`);
  }
}

/** Checks that a query returns the declared columns, without running it. Returns the names of all that it returns. */
export async function checkShape(engine: Engine, place: string, sql: string, columns: Columns): Promise<string[]> {
  const statement = await blaming(place, () => engine.connection.prepare(`from ${subquery(sql)}`));
  const types = new Map<string, string>();
  for (let index = 0; index < statement.columnCount; index++) {
    types.set(statement.columnName(index), statement.columnType(index).toString());
  }
  statement.destroySync();
  for (const [name, [type]] of Object.entries(columns)) {
    const returned = types.get(name);
    if (!returned) {
      throw new DatasetError(
        `${place}: the column ${name} is declared, but its SQL returns only ${[...types.keys()].join(', ')}.`,
      );
    }
    if (isDecimal(type) && wouldRound(returned, type)) {
      throw new DatasetError(
        `${place}: the column ${name} is declared ${type}, but its SQL returns ${returned}, which would be rounded. ` +
          `If that is meant, write cast(… as ${type}). If not, change its type.`,
      );
    }
    if (!FITS[isDecimal(type) ? 'decimal' : type].test(returned)) {
      throw new DatasetError(
        `${place}: the column ${name} is declared ${type}, but its SQL returns ${returned}. Cast it, or change its type.`,
      );
    }
  }
  return [...types.keys()];
}

function wouldRound(returned: string, type: DecimalType): boolean {
  const scale = /^DECIMAL\(\d+,(\d+)\)$/.exec(returned)?.[1];
  return /^(FLOAT|DOUBLE)$/.test(returned) || Number(scale) > digitsOf(type).scale;
}
