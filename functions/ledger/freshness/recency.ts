import type { Dataset } from '../../../lake/dataset/dataset.ts';
import { judgedTable } from '../../../lake/dataset/freshness.ts';
import { type DataFile, dataFilesOf } from '../../../lake/delta/data-files.ts';
import type { Lake } from '../../../lake/lake.ts';
import { fingerprint } from '../../../lake/support/hash.ts';
import type { Recency, Through } from '../../../lake/support/recency.ts';
import { boundOf, type Judged, type Latest, latestByLog, latestByReading, latestOfEach } from './latest-rows.ts';
import { latestInOlder } from './older-files.ts';

interface Found {
  readonly latest: ReadonlyMap<string | null, Latest>;
  readonly store?: () => Promise<void>;
}

/** The alarm, a dataset's page and the index all ask, and only the first may open files. */
const asked = new WeakMap<Lake, Map<string, Promise<Found>>>();

/**
 * How recent a dataset's data is, if it declares `freshness`. It writes nothing.
 * @param hasLoaded whether a load has succeeded. Only then is an empty table the sign of a silent source
 */
export async function recencyOf(lake: Lake, dataset: Dataset, hasLoaded: boolean): Promise<Recency | undefined> {
  const schema = judgedTable(dataset);
  if (!schema || !dataset.freshness) return undefined;
  const { column = '', by, values, maxAgeHours = 2 * dataset.staleAfterHours } = dataset.freshness;
  const log = lake.log(schema);
  const files = dataFilesOf(log.root, await log.latest());
  if (!hasLoaded && files.length === 0) return undefined;

  const answers = asked.get(lake) ?? new Map<string, Promise<Found>>();
  const question = fingerprint([column, by, files.map(({ key }) => key)]);
  const answer = answers.get(question) ?? latestIn(lake, { schema, column, by }, files);
  asked.set(lake, answers.set(question, answer));
  const { latest } = await answer;

  const throughOf = (found: Latest | undefined): Through =>
    found ? new Date(found.time).toISOString().slice(0, schema.columns[column]?.[0] === 'date' ? 10 : undefined) : null;
  const parts = [...new Set(values?.map(String) ?? latest.keys())]
    .flatMap((value) => (value === null ? [] : { value, through: throughOf(latest.get(value)) }))
    .sort((a, b) => (`${a.through ?? ''} ${a.value}` < `${b.through ?? ''} ${b.value}` ? -1 : 1));
  const [last] = [...latest.values()].sort((a, b) => b.time - a.time);
  return { through: throughOf(last), maxAgeHours, by, parts };
}

/** Leaves in the cache what `recencyOf` has found in files that it had to open. */
export async function storeReadings(lake: Lake): Promise<void> {
  const answers = await Promise.allSettled(asked.get(lake)?.values() ?? []);
  asked.delete(lake);
  for (const answer of answers) if (answer.status === 'fulfilled') await answer.value.store?.();
}

async function latestIn(lake: Lake, judged: Judged, files: readonly DataFile[]): Promise<Found> {
  // The newest changes with most loads, so to keep it in the cache would cost a request and save none.
  const [newest, ...older] = files
    .filter((file) => !latestByLog(judged, file))
    .sort((a, b) => (boundOf(judged, b) || 0) - (boundOf(judged, a) || 0));
  const inNewest = newest ? (await latestByReading(lake, judged, newest)).latest : [];
  const { latest: inOlder, store } = await latestInOlder(lake, judged, older);
  const inLog = files.flatMap((file) => latestByLog(judged, file) ?? []);
  return { latest: latestOfEach([...inLog, ...inNewest, ...inOlder]), store };
}
