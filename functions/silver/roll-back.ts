import type { Dataset } from '../../lake/dataset/dataset.ts';
import { bytesOf, type DataFile, dataFilesOf, localPath } from '../../lake/delta/data-files.ts';
import type { Draft } from '../../lake/delta/draft.ts';
import { localKeysPath } from '../../lake/delta/key-index.ts';
import { checkCompatible, isUsable } from '../../lake/delta/metadata.ts';
import type { Snapshot } from '../../lake/delta/snapshot.ts';
import type { Lake } from '../../lake/lake.ts';
import { mapConcurrently } from '../../lake/support/concurrency.ts';
import { DamagedFileError, DatasetError } from '../../lake/support/errors.ts';
import type { Restore } from '../ledger/manifest.ts';
import { isRearranged, progressOf, versionWith } from '../ledger/progress.ts';
import { unfilledWarnings } from './added-tables.ts';
import type { SilverDraft } from './draft.ts';
import { isGone, scratchCopy } from './old-files.ts';
import { replay } from './replay.ts';

/** Applies a restore: from the tables' own history if that is still there, and otherwise from bronze. Returns warnings. */
export async function rollBack(
  lake: Lake,
  dataset: Dataset,
  silver: SilverDraft,
  mark: Restore,
): Promise<readonly string[]> {
  const log = silver.drafts.find(({ base }) => base.metaData.id === mark.tableId)?.log;
  if (log) {
    try {
      const then = await log.at(mark.version);
      await draftVersion(lake, dataset, silver, then);
      silver.state = {
        ...silver.state,
        leftOut: [...(silver.state.leftOut ?? []), [mark.through + 1, mark.number - 1]],
      };
      await silver.commit(mark.number, {
        operation: 'RESTORE',
        operationParameters: { runId: mark.runId, timestamp: mark.to },
      });
      return unfilledWarnings(dataset, then);
    } catch (error) {
      if (!isGone(error) && !(error instanceof DatasetError)) throw error;
    }
  }
  return (await replay(lake, dataset, { ...mark, operation: 'RESTORE' })).warnings;
}

/** Sets the draft to the rows of an earlier version. Throws if those are gone, or no longer fit the declared tables. */
export async function draftVersion(lake: Lake, dataset: Dataset, silver: SilverDraft, lead: Snapshot): Promise<void> {
  if (isRearranged(dataset, lead)) throw new DatasetError(`Dataset ${dataset.name} had other silver tables then.`);
  for (const draft of silver.drafts) {
    const then = await versionWith(lake, lead, draft.schema);
    if (then && !isUsable(then, draft.schema)) throw new DamagedFileError('Another tool had rewritten it.');
    if (then) checkCompatible(then, draft.schema);
    draft.files = await filesOfVersion(lake, draft, then);
  }
  silver.state = progressOf(lead).state;
}

/** An old file is copied rather than added again, since `vacuum` may be about to remove it. */
function filesOfVersion(lake: Lake, draft: Draft, version: Snapshot | undefined): Promise<DataFile[]> {
  const files = dataFilesOf(draft.log.root, version);
  const current = new Map(draft.files.map((file) => [file.key, file]));
  const allFit = bytesOf(files.filter(({ key }) => !current.has(key))) <= lake.room;
  const take = allFit ? copied : checkedAndParked;
  return mapConcurrently(files, async (file) => current.get(file.key) ?? take(lake, file), allFit ? undefined : 2);
}

async function copied(lake: Lake, file: DataFile): Promise<DataFile> {
  const [data, keys] = [await localPath(lake, file, ''), await localKeysPath(lake, file)];
  return {
    ...file,
    key: undefined,
    local: await scratchCopy(lake, data),
    localKeys: keys && (await scratchCopy(lake, keys)),
  };
}

async function checkedAndParked(lake: Lake, file: DataFile): Promise<DataFile> {
  await localPath(lake, file, '');
  lake.forget(file.key as string);
  return { ...file, parked: {} };
}
