import type { Dataset } from '../../lake/dataset/dataset.ts';
import { messageOf } from '../../lake/support/errors.ts';
import type { Batch } from '../ledger/manifest.ts';
import { isLeftOut, type SilverState } from '../ledger/progress.ts';
import type { Outcome } from './judge.ts';
import { UnfitBatchError } from './refusal.ts';

/** The state once a batch is accepted. */
export function stateAfter(dataset: Dataset, state: SilverState, { batch, files }: Outcome): SilverState {
  const latest = (...times: (string | undefined)[]): string | undefined => times.filter(Boolean).sort().at(-1);
  const isClocked = batch.filesTellTime || batch.basis !== undefined;
  return {
    ...state,
    cursor: cursorAfter(dataset, state, batch),
    capturedAt: files.reduce((time, file) => latest(time, file.capturedAt), state.capturedAt),
    clockedAt: isClocked
      ? batch.files.reduce((time, file) => latest(time, file.capturedAt), state.clockedAt)
      : state.clockedAt,
    synthetic: state.synthetic || batch.synthetic,
  };
}

function cursorAfter({ name, source }: Dataset, state: SilverState, batch: Batch): unknown {
  // A restore took the cursor back while this batch was being fetched, so its step would jump over the undone span.
  const isOvertaken = batch.basis !== undefined && isLeftOut(state, batch.basis);
  if (batch.cursor === undefined || isOvertaken) return state.cursor;
  if (!source.advance) return { ...(state.cursor as object), ...(batch.cursor as object) };
  try {
    return source.advance(state.cursor, batch.cursor);
  } catch (error) {
    throw new UnfitBatchError(
      `Dataset ${name}: its source's advance threw on this batch's step: ${messageOf(error)}. Correct it, and run again.`,
    );
  }
}
