import type { Dataset } from '../../lake/dataset/dataset.ts';
import { goldSchema, silverTablesOf } from '../../lake/dataset/tables.ts';
import { isOurs } from '../../lake/delta/authorship.ts';
import { dataFilesOf } from '../../lake/delta/data-files.ts';
import type { DeltaLog } from '../../lake/delta/log.ts';
import { changedByAnother, checkCompatible } from '../../lake/delta/metadata.ts';
import type { Snapshot } from '../../lake/delta/snapshot.ts';
import type { Lake } from '../../lake/lake.ts';
import { qualifiedName, type TableSchema } from '../../lake/sql/schema.ts';
import { mapConcurrently } from '../../lake/support/concurrency.ts';
import { LakeError } from '../../lake/support/errors.ts';
import { isRearranged, leadOf, progressOf, versionWith } from '../ledger/progress.ts';
import type { Input } from './inputs.ts';
import { stateOf } from './state.ts';

/** A table at one version, or at none if it does not exist yet. */
export interface Pinned {
  readonly schema: TableSchema;
  readonly snapshot: Snapshot | undefined;
  readonly isUsed?: boolean;
}

/** What a dataset's models read besides each other, at versions that belong together. */
export interface Sources {
  readonly tables: readonly Pinned[];
  /** The tables whose next commit makes these out of date. */
  readonly watched: readonly { readonly log: DeltaLog; readonly base: Snapshot }[];
  /** The last journal entry in the dataset's own silver. */
  readonly applied: number;
  readonly isLoaded: boolean;
}

/** @param settle finishes or heals the gold of a used dataset, and returns its tables */
export async function sourcesOf(
  lake: Lake,
  dataset: Dataset,
  settle: (used: Dataset) => Promise<readonly Pinned[]>,
): Promise<Sources> {
  const lead = await leadOf(lake, dataset);
  const silver = await mapConcurrently(silverTablesOf(dataset), async (schema) => {
    const snapshot = lead && (await versionWith(lake, lead, schema));
    checkOurs(dataset, { schema, snapshot });
    return { schema, snapshot };
  });
  if (isRearranged(dataset, lead)) {
    throw new LakeError(
      `The silver tables of ${dataset.name} have changed. Run "lakesmith run ${dataset.name}" to fill them.`,
    );
  }
  const used: Pinned[] = [];
  for (const upstream of dataset.upstream ?? []) {
    const tables = await goldOf(lake, upstream);
    for (const { schema, snapshot } of tables) if (snapshot) checkCompatible(snapshot, schema, upstream.name);
    for (const table of isSettled(tables) ? tables : await settle(upstream)) used.push({ ...table, isUsed: true });
  }
  const { applied } = progressOf(lead);
  const watched = [...silver.filter(({ snapshot }) => snapshot === lead), ...used].flatMap(({ schema, snapshot }) =>
    snapshot ? { log: lake.log(schema), base: snapshot } : [],
  );
  const isLoaded = applied > 0 || used.some(({ snapshot }) => stateOf(snapshot).digests);
  return { tables: [...silver, ...used], watched, applied, isLoaded };
}

export function goldOf(lake: Lake, dataset: Dataset): Promise<Pinned[]> {
  return mapConcurrently(dataset.gold.map(goldSchema), async (schema) => ({
    schema,
    snapshot: await lake.log(schema).latest(),
  }));
}

export function asInput(lake: Lake, { snapshot, ...table }: Pinned): Input {
  return { ...table, files: dataFilesOf(lake.log(table.schema).root, snapshot) };
}

/** Whether no other tool has changed a dataset's gold, and no round of commits to it is half done. */
function isSettled(tables: readonly Pinned[]): boolean {
  return tables.every(({ snapshot }) => {
    const { round = {} } = stateOf(snapshot);
    const isWhole = tables.every((other) => (other.snapshot?.version ?? 0) >= (round[other.schema.name] ?? 0));
    return isWhole && (!snapshot || isOurs(snapshot));
  });
}

function checkOurs({ name }: Dataset, { schema, snapshot }: Pinned): void {
  if (!snapshot || isOurs(snapshot)) return;
  const table = qualifiedName(schema);
  throw new LakeError(
    snapshot.foreign === 'changed'
      ? changedByAnother(table, name)
      : `Another tool has cleaned up the log of ${table}. Run "lakesmith run ${name}", which mends it from bronze.`,
  );
}
