import type { Engine } from '../sql/engine.ts';
import type { Layout } from './layout.ts';
import { load } from './load.ts';
import type { Scratch, TextFile } from './open/file.ts';
import type { AnyFit } from './recognise.ts';
import { fillFromTags } from './tags.ts';

/** What one file, entry or sheet put into a table. */
export interface Loaded {
  readonly fit: AnyFit;
  readonly rows: number;
  readonly capturedAt: Date | undefined;
  /** Whether its rows pass the table's own test, or there is none. */
  readonly holds: boolean;
}

/** Makes a layout's table, and fills it from files of any kind. */
export async function fill(
  engine: Engine,
  layout: Layout,
  fits: readonly AnyFit[],
  tagged: readonly TextFile[],
  scratch: Scratch,
): Promise<Loaded[]> {
  const hooked = fits.filter((fit) => 'signature' in fit);
  const times = await load(
    engine,
    layout,
    fits.filter((fit) => 'header' in fit || 'shape' in fit),
    scratch,
  );
  for (const fit of fits) if ('texts' in fit) await (await import('./parquet-load.ts')).loadParquet(engine, fit);
  if (hooked.length > 0) {
    for (const [index, time] of await (await import('./hook-load.ts')).loadHooked(engine, layout, hooked))
      times.set(index, time);
  }
  await fillFromTags(engine, layout, tagged);

  const summaries = await engine.rows<{ _file: number; rows: number; latest: Date | null; holds: boolean | null }>(`
    select _file, count(*) as rows, max(_captured_at) as latest, (${layout.holds ?? 'true'}) as holds
    from ${layout.table}
    group by _file`);
  return fits.map((fit) => {
    const summary = summaries.find(({ _file }) => _file === fit.file.index);
    const capturedAt = times.get(fit.file.index) ?? summary?.latest ?? undefined;
    return { fit, rows: summary?.rows ?? 0, capturedAt, holds: !layout.holds || !!summary?.holds };
  });
}

/** Takes the files that failed its test out of a table. */
export async function keepOnly(engine: Engine, { table }: Layout, loaded: readonly Loaded[]): Promise<void> {
  const failed = loaded.filter(({ holds }) => !holds).map(({ fit }) => fit.file.index);
  if (failed.length === 0) return;
  await engine.run(
    failed.length === loaded.length
      ? `drop table ${table}`
      : `delete from ${table} where _file in (${failed.join(', ')})`,
  );
}

/** Gives the rows of entries and sheets the index of their file. An update could not spill to disk, as a copy can. */
export async function renumber(engine: Engine, { table }: Layout, owners: readonly number[]): Promise<void> {
  await engine.run(
    `create or replace table ${table} as select * replace ([${owners.join(', ')}][_file + 1] as _file) from ${table}`,
  );
}
