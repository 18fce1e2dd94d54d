import { DamagedFileError, DatasetError, InputError } from '../../lake/support/errors.ts';

/** A batch whose own file is damaged fails, where a damaged table stops the run. */
export class DamagedBatchError extends DamagedFileError {}

/** A dataset's SQL or `advance` cannot cope with one batch, and may well with the next. */
export class UnfitBatchError extends DatasetError {}

/** Whether an error is the fault of the batches in hand, so that it fails them and holds back no others. */
export function isRefusal(error: unknown): error is Error {
  return error instanceof InputError || error instanceof DamagedBatchError || error instanceof UnfitBatchError;
}
