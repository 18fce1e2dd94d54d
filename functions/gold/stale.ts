import type { Dataset } from '../../lake/dataset/dataset.ts';
import { isOurs } from '../../lake/delta/authorship.ts';
import type { Lake } from '../../lake/lake.ts';
import { qualifiedName } from '../../lake/sql/schema.ts';
import { mapConcurrently } from '../../lake/support/concurrency.ts';
import { DamagedFileError } from '../../lake/support/errors.ts';
import { doubtedSilver, foreignChange } from '../ledger/foreign.ts';
import { isRearranged, leadOf } from '../ledger/progress.ts';
import { digestsOf, staleIn } from './inputs.ts';
import { asInput, goldOf, type Pinned, sourcesOf } from './sources.ts';
import { stateOf } from './state.ts';

/** The gold tables that do not follow from what they read as it is now. It reads only logs, and writes nothing. */
export async function staleGold(lake: Lake, dataset: Dataset): Promise<string[]> {
  const own = await goldOf(lake, dataset);
  const names = own.map(({ schema }) => qualifiedName(schema));
  if ((await foreignChange(lake, dataset)) || (await doubtedSilver(lake, dataset)).length > 0) return names;
  if (isRearranged(dataset, await leadOf(lake, dataset))) return names;

  const sources = await sourcesOf(lake, dataset, (used) => goldOf(lake, used));
  const tables = [...sources.tables, ...own];
  // Files that another tool has rearranged hold the same rows, so gold may have been computed from either set.
  const versions = [tables, await mapConcurrently(tables, (table) => asWritten(lake, table))];
  const inputs = versions.map((pinned) => pinned.map((table) => asInput(lake, table)));
  return dataset.gold.flatMap((model, index) => {
    const { snapshot } = own[index] as Pinned;
    const isBehind = inputs.every((all) => {
      const digests = digestsOf(model, all.slice(0, sources.tables.length + index));
      return staleIn(stateOf(snapshot).digests ?? {}, digests).length > 0;
    });
    return (snapshot && !isOurs(snapshot)) || (sources.isLoaded && isBehind) ? (names[index] as string) : [];
  });
}

async function asWritten(lake: Lake, table: Pinned): Promise<Pinned> {
  const { schema, snapshot } = table;
  try {
    return snapshot?.foreign === 'rearranged'
      ? { ...table, snapshot: await lake.log(schema).at(snapshot.written) }
      : table;
  } catch (error) {
    if (error instanceof DamagedFileError) return table;
    throw error;
  }
}
