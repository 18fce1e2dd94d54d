import { readRecords } from '../../../lake/read/records.ts';
import type { Engine } from '../../../lake/sql/engine.ts';
import { identifier } from '../../../lake/sql/quoting.ts';
import { InputError } from '../../../lake/support/errors.ts';
import type { Reading } from '../shapes/reading.ts';
import { formatOf, type Named, nameColumns, type Typed } from './column.ts';
import { type Guess, TEXT } from './guess.ts';
import { profile } from './profile.ts';
import { guessesFor } from './types.ts';

/** Where the records of the reading in hand are. */
export const RECORDS = 'raw.sample';

export interface Workbench {
  readonly engine: Engine;
  readonly scratch: string;
  /** The words that SQL needs quoted. */
  readonly keywords: ReadonlySet<string>;
}

/**
 * Gives each field the first of its likely types in which the real reader reads every value, and leaves the records,
 * so typed, in `RECORDS`.
 */
export async function typeColumns({ engine, scratch }: Workbench, reading: Reading): Promise<Typed[]> {
  const read = (columns: readonly Named[]): Promise<unknown> =>
    readRecords(engine, { sample: formatOf(reading, columns) }, reading.files, scratch);
  const named = nameColumns(reading.fields);
  await read(named);

  const names = named.map(({ name }) => name);
  const open: (Omit<Typed, 'guess'> & { guesses: Guess[] })[] = [];
  for (const column of named) {
    const seen = await profile(engine, RECORDS, column.name);
    const guesses = guessesFor({ ...seen, ...column, names, delimiter: reading.delimiter });
    open.push({ ...column, profile: seen, guesses });
  }
  const typed = (upTo = open.length): Typed[] =>
    open.map(({ guesses, ...column }, index) => ({ ...column, guess: (index < upTo && guesses[0]) || TEXT }));
  const isRefused = (columns: readonly Typed[]): Promise<boolean> =>
    read(columns).then(
      () => false,
      (error: unknown) => (error instanceof InputError ? true : Promise.reject(error)),
    );

  for (;;) {
    const columns = typed();
    const misfits = (await isRefused(columns)) ? [await firstRefused()] : await unreadable(engine, columns);
    if (misfits.length === 0) return columns;
    for (const index of misfits) if (!open[index]?.guesses.shift()) await read(columns);
  }

  /** A refusal is of a whole file, so the column that causes it is found by halving. */
  async function firstRefused(): Promise<number> {
    let [good, bad] = [0, open.length];
    while (bad - good > 1) {
      const middle = (good + bad) >> 1;
      if (await isRefused(typed(middle))) bad = middle;
      else good = middle;
    }
    return good;
  }
}

/** The columns in which a value that is there came out as null. */
async function unreadable(engine: Engine, columns: readonly Typed[]): Promise<number[]> {
  const counts = columns.map(({ name }) => `count(${identifier(name)})`);
  const { filled } = await engine.row<{ filled: bigint[] }>(`select [${counts.join(', ')}] as filled from ${RECORDS}`);
  return [...columns.entries()]
    .filter(([index, { guess, profile }]) => guess.type !== 'string' && Number(filled[index]) < profile.present)
    .map(([index]) => index);
}
