import { fingerprint } from '../support/hash.ts';
import type { Add, MetaData, Txn } from './actions.ts';
import { type Authorship, UNWRITTEN } from './authorship.ts';
import { rowCount, type Snapshot } from './snapshot.ts';

const PROPERTY = 'lakesmith.seal';

/**
 * What Lakesmith last wrote. Another tool's log clean-up may delete that commit, and the state with it, but every
 * tool's checkpoints keep a table's properties.
 */
interface Seal {
  readonly version: number;
  readonly txn: Txn | undefined;
  readonly state: unknown;
  readonly files: string;
  readonly rows: number;
}

export function sealed(
  metaData: MetaData,
  files: readonly Add[],
  commit: Pick<Seal, 'version' | 'txn' | 'state'>,
): MetaData {
  const seal: Seal = { ...commit, files: digestOf(files), rows: rowCount(files) };
  return { ...metaData, configuration: { ...metaData.configuration, [PROPERTY]: JSON.stringify(seal) } };
}

/** What can still be told of a checkpoint when the last commit of ours before it is gone. */
export function fromSeal({ metaData, files, progress }: Snapshot): Authorship {
  const seal: Seal | null = JSON.parse(metaData.configuration[PROPERTY] ?? 'null');
  if (!seal && files.size + Object.keys(progress).length === 0) return UNWRITTEN;
  // Releases that knew of no seal leave an old one in place.
  if (!seal || (seal.txn && progress[seal.txn.appId] !== seal.txn.version)) return { ...UNWRITTEN, foreign: 'unknown' };

  const known = { ...UNWRITTEN, state: seal.state, written: seal.version };
  const adds = [...files.values()];
  if (digestOf(adds) === seal.files) return known;
  const isCounted = adds.every((add) => add.stats);
  return { ...known, foreign: isCounted && rowCount(adds) !== seal.rows ? 'changed' : 'unknown' };
}

/** Tools differ in which characters of a path they encode. */
function digestOf(files: readonly Add[]): string {
  return fingerprint(files.map(({ path }) => decodeURIComponent(path)).sort());
}
