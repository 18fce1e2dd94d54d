import { constants, copyFile } from 'node:fs/promises';
import type { Dataset } from '../../lake/dataset/dataset.ts';
import { type DataFile, dataFilesOf, localPath } from '../../lake/delta/data-files.ts';
import type { Draft } from '../../lake/delta/draft.ts';
import { localKeysPath } from '../../lake/delta/key-index.ts';
import { checkCompatible } from '../../lake/delta/metadata.ts';
import type { Snapshot } from '../../lake/delta/snapshot.ts';
import type { Lake } from '../../lake/lake.ts';
import { mapConcurrently } from '../../lake/support/concurrency.ts';
import { codeOf, DamagedFileError, DatasetError } from '../../lake/support/errors.ts';
import type { Numbered, RestoreMark } from '../ledger/manifest.ts';
import { progressOf, versionWith } from '../ledger/progress.ts';
import type { SilverDraft } from './draft.ts';
import { replay } from './replay.ts';

/** Applies a restore: from the tables' own history if that is still there, and otherwise from bronze. */
export async function rollBack(
  lake: Lake,
  dataset: Dataset,
  silver: SilverDraft,
  mark: Numbered<RestoreMark>,
): Promise<void> {
  if (silver.lead.base.metaData.id === mark.tableId) {
    try {
      await draftVersion(lake, silver, await silver.lead.log.at(mark.version));
      silver.state = {
        ...silver.state,
        leftOut: [...(silver.state.leftOut ?? []), [mark.through + 1, mark.number - 1]],
      };
      const operationParameters = { runId: mark.runId, timestamp: mark.to };
      return await silver.commit(mark.number, { operation: 'RESTORE', operationParameters });
    } catch (error) {
      if (!isGone(error) && !(error instanceof DatasetError)) throw error;
    }
  }
  await replay(lake, dataset, { ...mark, operation: 'RESTORE' });
}

/** Whether a file was not there to be read, or went while it was being copied. */
export function isGone(error: unknown): error is Error {
  return error instanceof DamagedFileError || codeOf(error) === 'ENOENT';
}

/** Sets the draft to the rows of an earlier version. Throws if those are gone, or no longer fit the schemas. */
export async function draftVersion(lake: Lake, silver: SilverDraft, lead: Snapshot): Promise<void> {
  for (const draft of silver.drafts) {
    const then = await versionWith(lake, lead, draft.schema);
    if (then) checkCompatible(then, draft.schema);
    draft.files = await mapConcurrently(dataFilesOf(draft.log.root, then), (file) => keptOrCopied(lake, draft, file));
  }
  silver.state = progressOf(lead).state;
}

/** An old file is copied rather than added again, since `vacuum` may be about to remove it. */
async function keptOrCopied(lake: Lake, draft: Draft, file: DataFile): Promise<DataFile> {
  const current = draft.files.find(({ key }) => key === file.key);
  if (current) return current;
  const [data, keys] = [await localPath(lake, file, ''), await localKeysPath(lake, file)];
  return {
    ...file,
    key: undefined,
    local: await inScratch(lake, data),
    localKeys: keys && (await inScratch(lake, keys)),
  };
}

/** A folder's files are read in place, where `vacuum` can take them before gold has read the restored rows. */
async function inScratch(lake: Lake, path: string): Promise<string> {
  if (lake.isScratch(path)) return path;
  const copy = lake.scratchPath('restored');
  await copyFile(path, copy, constants.COPYFILE_FICLONE);
  return copy;
}
