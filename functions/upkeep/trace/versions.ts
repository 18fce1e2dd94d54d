import { isDeepStrictEqual } from 'node:util';
import { mapConcurrently } from '../../../lake/support/concurrency.ts';
import type { Journal } from '../../ledger/journal.ts';
import type { Batch } from '../../ledger/manifest.ts';
import { isLeftOut, type SilverProgress } from '../../ledger/progress.ts';
import type { Share } from '../../silver/cleaned.ts';
import { standingOf } from '../../silver/standing.ts';
import type { Given, InBronze } from './in-bronze.ts';
import type { InTables } from './in-tables.ts';
import type { Values } from './sightings.ts';

/** What became of a version. `absent` stands for a snapshot that no longer had the row. */
export type Fate = 'current' | 'superseded' | 'merged' | 'absent' | 'quarantined' | Unloaded;

type Unloaded = 'left out' | 'batch failed' | 'not yet loaded';

export interface Version {
  readonly fate: Fate;
  /** The rule, the failure or the restore behind the fate. */
  readonly reason: string | null;
  readonly file: string;
  readonly origin: string;
  readonly capturedAt: string;
  readonly landedAt: string;
  readonly runId: string;
  /** Its key, where that is not the one asked about. */
  readonly otherKey: string | null;
  readonly isDeletion: boolean;
  readonly values: Values | null;
  /** Against the last loaded version of its key, or else the last of an earlier capture. */
  readonly changes: readonly { readonly column: string; readonly from: unknown; readonly to: unknown }[] | null;
}

type Outcome = Pick<Version, 'fate' | 'reason'>;

const LOADED: readonly Fate[] = ['current', 'superseded', 'merged', 'absent'];

export function wasLoaded({ fate }: Outcome): boolean {
  return LOADED.includes(fate);
}

/** The versions in the order of their capture, each with its fate. */
export async function versionsOf(
  journal: Journal,
  progress: SilverProgress,
  tables: InTables,
  { given, lacking }: Pick<InBronze, 'given' | 'lacking'>,
): Promise<Version[]> {
  const events = [...given, ...lacking.map((share) => ({ share, capturedAt: share.capturedAt }))].sort(
    (a, b) => Date.parse(a.capturedAt) - Date.parse(b.capturedAt) || a.share.batch.number - b.share.batch.number,
  );
  const unloaded = await whyUnloaded(journal, progress, [...new Set(events.map(({ share }) => share.batch))]);
  const stored = storedVersions(
    tables,
    given.filter(({ share }) => !unloaded.get(share.batch)),
  );

  const versions: Version[] = [];
  const loaded: Given[] = [];
  for (const event of events) {
    const place = placeOf(event.share, event.capturedAt);
    const ofBatch = unloaded.get(event.share.batch);
    if (!('values' in event)) {
      const wasThere = versions.findLast(wasLoaded)?.values;
      if (!ofBatch && wasThere) versions.push({ ...ABSENT, ...place });
      continue;
    }
    const outcome = ofBatch ?? stored.get(event) ?? quarantineOf(event, given, tables) ?? SUPERSEDED;
    const { name, isOwn, isDeletion, values, capturedAt } = event;
    const before =
      loaded.findLast((other) => other.name === name) ?? loaded.findLast((other) => other.capturedAt !== capturedAt);
    versions.push({
      ...outcome,
      ...place,
      otherKey: isOwn ? null : name,
      isDeletion,
      values,
      changes: before ? changes(before.values, values) : null,
    });
    if (wasLoaded(outcome)) loaded.push(event);
  }
  return versions;
}

const SUPERSEDED: Outcome = { fate: 'superseded', reason: null };
const ABSENT = { fate: 'absent', reason: null, otherKey: null, isDeletion: true, values: null, changes: null } as const;

function placeOf(
  { key, origin, batch }: Share,
  capturedAt: string,
): Pick<Version, 'file' | 'origin' | 'capturedAt' | 'landedAt' | 'runId'> {
  return { file: key, origin, capturedAt, landedAt: batch.landedAt, runId: batch.runId };
}

async function whyUnloaded(
  journal: Journal,
  { applied, state }: SilverProgress,
  batches: readonly Batch[],
): Promise<Map<Batch, Outcome | undefined>> {
  const rulings = await journal.rulings();
  const why = async (batch: Batch): Promise<Outcome | undefined> => {
    if (isLeftOut(state, batch.number)) {
      const [, last = 0] = state.leftOut?.find(([first, last]) => batch.number >= first && batch.number <= last) ?? [];
      const mark = await journal.entry(last + 1);
      return { fate: 'left out', reason: mark.kind === 'restore' ? `run ${mark.runId} restored to ${mark.to}` : null };
    }
    const { verdict, wasLoaded, isExcused } = standingOf(batch, await journal.verdict(batch.number), rulings);
    if (verdict?.error && !wasLoaded) return { fate: 'batch failed', reason: verdict.error.message };
    if (batch.number > applied) return { fate: 'not yet loaded', reason: null };
    return isExcused ? { fate: 'batch failed', reason: 'A rebuild went on without it.' } : undefined;
  };
  return new Map(await mapConcurrently(batches, async (batch) => [batch, await why(batch)] as const));
}

/** Which version each stored row is. Its values may differ from the file's, if it borrowed some or the SQL has changed. */
function storedVersions({ rows }: InTables, given: readonly Given[]): Map<Given, Outcome> {
  const stored = new Map<Given, Outcome>();
  for (const row of rows.toSorted((a, b) => Number(a.isCurrent) - Number(b.isCurrent))) {
    const inFile = given.filter(({ name, file }) => name === row.name && file === row.file);
    const likeness = (one: Given): number =>
      2 * Number(isDeepStrictEqual(one.values, row.values)) + Number(one.capturedAt === row.capturedAt);
    const [version] = inFile.sort((a, b) => likeness(b) - likeness(a));
    const isMerged = !row.isCurrent && !rows.some(({ isCurrent, name }) => isCurrent && name === row.name);
    if (version && (row.isCurrent || isMerged))
      stored.set(version, { fate: isMerged ? 'merged' : 'current', reason: null });
  }
  return stored;
}

/** `ops.quarantine` says what happened. Today's rules only tell apart two rows of one key in one file. */
function quarantineOf(version: Given, given: readonly Given[], { quarantined }: InTables): Outcome | undefined {
  const { share, isOwn, rule } = version;
  if (!isOwn) return rule ? { fate: 'quarantined', reason: rule } : undefined;
  const filed = quarantined.find(({ batchId, file }) => batchId === share.batch.id && file === share.key);
  const isAnother = !rule && given.some((other) => other.share === share && other.isOwn && other.rule);
  return filed && !isAnother ? { fate: 'quarantined', reason: filed.rule } : undefined;
}

function changes(before: Values, after: Values): NonNullable<Version['changes']> {
  return Object.entries(after)
    .filter(([column, value]) => !isDeepStrictEqual(value, before[column]))
    .map(([column, to]) => ({ column, from: before[column], to }));
}
