import type { Lake } from '../../../lake/lake.ts';
import { jsonBytes, readJson } from '../../../lake/store/json.ts';
import { DamagedFileError } from '../../../lake/support/errors.ts';
import { FRESHNESS_NOTES } from '../../deployment.ts';

type Kind = 'read' | 'told';

/** A note only saves doing something twice, so a damaged one counts as none. */
export function readNote<Note>(lake: Lake, dataset: string, kind: Kind): Promise<Note | undefined> {
  return readJson<Note>(lake.store, keyOf(dataset, kind)).catch((error: unknown) => {
    if (error instanceof DamagedFileError) return undefined;
    throw error;
  });
}

export function writeNote(lake: Lake, dataset: string, kind: Kind, note: object): Promise<void> {
  return lake.store.replace(keyOf(dataset, kind), jsonBytes(note));
}

function keyOf(dataset: string, kind: Kind): string {
  return `${FRESHNESS_NOTES}${dataset}.${kind}.json`;
}
