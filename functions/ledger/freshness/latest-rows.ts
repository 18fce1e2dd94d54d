import { type DataFile, relationOf } from '../../../lake/delta/data-files.ts';
import type { Statistics } from '../../../lake/delta/statistics.ts';
import type { Lake } from '../../../lake/lake.ts';
import { identifier } from '../../../lake/sql/quoting.ts';
import type { TableSchema } from '../../../lake/sql/schema.ts';
import type { Workspace } from '../../../lake/store/workspace.ts';

/** The columns that say how recent a table's rows are, and whose they are. */
export interface Judged {
  readonly schema: TableSchema;
  readonly column: string;
  readonly by: string | undefined;
}

/** The time of the latest row that a file has for a value of `by`. Times are milliseconds since 1970. */
export interface Latest {
  readonly value: string | null;
  readonly time: number;
  readonly file: string;
}

/** One misdated row must not keep a table fresh for years. A day allows for a local time that was read as UTC. */
function horizon(): number {
  return Date.now() + 24 * 3600_000;
}

/** A file's latest time by the log, which is NaN if the log does not say. */
export function boundOf({ schema, column }: Judged, file: DataFile): number {
  return Date.parse(String(column === schema.partitionBy ? file.partition : statisticsOf(file).maxValues?.[column]));
}

/** The log is enough for a file that holds one value of `by`, and nothing from the future. */
export function latestByLog(judged: Judged, file: DataFile): Latest | undefined {
  const time = boundOf(judged, file);
  const value = onlyValue(judged, file);
  return time <= horizon() && value !== undefined ? { value, time, file: file.key as string } : undefined;
}

/**
 * Opens a file. `isFinal` says that it holds nothing from the future, so that it would answer the same tomorrow.
 * @param scratch where to fetch it to
 */
export async function latestByReading(
  lake: Lake,
  { schema, column, by }: Judged,
  file: DataFile,
  scratch: Workspace = lake,
): Promise<{ latest: Latest[]; isFinal: boolean }> {
  const rows = await (await lake.engine()).rows<{ value: string | null; time: number | null; isAhead: boolean }>(`
    select value, max(time) filter (time <= ${horizon()}) as time, max(time) > ${horizon()} as isAhead
    from (
      select ${by ? identifier(by) : 'null'}::varchar as value, epoch_ms(${identifier(column)}) as time
      from ${await relationOf(scratch, schema, [file])}
    )
    group by value`);
  return {
    latest: rows.flatMap(({ value, time }) => (time === null ? [] : { value, time, file: file.key as string })),
    isFinal: !rows.some(({ isAhead }) => isAhead),
  };
}

/** The latest of each value. */
export function latestOfEach(all: readonly Latest[]): Map<string | null, Latest> {
  return new Map(all.toSorted((a, b) => a.time - b.time).map((latest) => [latest.value, latest]));
}

function onlyValue({ schema, by }: Judged, file: DataFile): string | null | undefined {
  if (!by) return null;
  if (by === schema.partitionBy) return file.partition;
  const { minValues, maxValues, nullCount } = statisticsOf(file);
  const [least, greatest] = [minValues?.[by], maxValues?.[by]];
  return least !== undefined && least === greatest && nullCount?.[by] === 0 ? String(least) : undefined;
}

function statisticsOf({ stats }: DataFile): Partial<Statistics> {
  return JSON.parse(stats ?? '{}');
}
