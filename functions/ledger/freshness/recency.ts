import type { Dataset } from '../../../lake/dataset/dataset.ts';
import { judgedTable } from '../../../lake/dataset/freshness.ts';
import { dataFilesOf } from '../../../lake/delta/data-files.ts';
import type { Lake } from '../../../lake/lake.ts';
import type { Recency, Through } from '../../../lake/support/recency.ts';
import { boundOf, type Latest, latestByLog, latestByReading, latestOfEach } from './latest-rows.ts';
import { latestInOlder } from './older-files.ts';

export interface RecencyOptions {
  /** Whether a load has succeeded. Only then is an empty table a sign of a silent source. */
  readonly hasLoaded: boolean;
  /** Whether to note in the lake what older files hold, for the next time. */
  readonly keep?: boolean;
}

/** How recent a dataset's data is, if it declares `freshness` and has been loaded. */
export async function recencyOf(
  lake: Lake,
  dataset: Dataset,
  { hasLoaded, keep = false }: RecencyOptions,
): Promise<Recency | undefined> {
  const schema = judgedTable(dataset);
  if (!schema || !dataset.freshness) return undefined;
  const { column = '', by, values, maxAgeHours = 2 * dataset.staleAfterHours } = dataset.freshness;
  const log = lake.log(schema);
  const snapshot = await log.latest();
  if (!hasLoaded && !snapshot?.files.size) return undefined;

  const judged = { schema, column, by };
  const files = dataFilesOf(log.root, snapshot).sort((a, b) => (boundOf(judged, b) || 0) - (boundOf(judged, a) || 0));
  const [newest, ...older] = files.filter((file) => !latestByLog(judged, file));
  const latest = latestOfEach([
    ...files.flatMap((file) => latestByLog(judged, file) ?? []),
    // The newest changes with most loads, so a note of it would cost a request and save none.
    ...(newest ? (await latestByReading(lake, judged, newest)).latest : []),
    ...(older.length > 0 ? await latestInOlder(lake, dataset.name, judged, older, keep) : []),
  ]);

  const throughOf = (found: Latest | undefined): Through =>
    found ? new Date(found.time).toISOString().slice(0, schema.columns[column]?.[0] === 'date' ? 10 : undefined) : null;
  const parts = [...new Set(values ?? latest.keys())]
    .flatMap((value) => (value === null ? [] : { value: String(value), through: throughOf(latest.get(String(value))) }))
    .sort((a, b) => (`${a.through ?? ''} ${a.value}` < `${b.through ?? ''} ${b.value}` ? -1 : 1));
  const [last] = [...latest.values()].sort((a, b) => b.time - a.time);
  return { through: throughOf(last), maxAgeHours, by, parts };
}
