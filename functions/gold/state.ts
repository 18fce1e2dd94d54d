import { isOurs } from '../../lake/delta/authorship.ts';
import type { Snapshot } from '../../lake/delta/snapshot.ts';
import type { Digests } from './inputs.ts';

/** What each commit to a gold table notes. */
export interface GoldState {
  readonly digests?: Digests;
  /** The version that each table committed in the same round gets. */
  readonly round?: Readonly<Record<string, number>>;
}

export function stateOf(snapshot: Snapshot | undefined): GoldState {
  return (snapshot && isOurs(snapshot) && (snapshot.state as GoldState | null)) || {};
}
