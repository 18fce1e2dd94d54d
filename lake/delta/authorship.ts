import { type Action, ENGINE, infoOf, type MetaData } from './actions.ts';

/**
 * What other tools have done since Lakesmith last wrote a table's rows: `rearranged` its files, as OPTIMIZE does, or
 * `changed` its rows or columns. It is `unknown` when the commits that would tell have been cleaned up.
 */
export type Foreign = 'rearranged' | 'unknown' | 'changed';

/** What commits say beyond their actions, and a checkpoint therefore lacks. */
export interface Authorship {
  /** When the last commit was made, by its writer's clock. */
  readonly timestamp: number;
  /** The greatest `timestamp` in the log, which is later than that if a clock was wrong. */
  readonly highWater: number;
  /** The last commit's, if it has one. It tells this version from that of a table which was deleted before it. */
  readonly txnId?: string;
  /** What the stage that owns the table noted with its last commit: too rich for a `txn`, and just as atomic. */
  readonly state: unknown;
  /** The last version whose rows Lakesmith wrote. */
  readonly written: number;
  readonly foreign: Foreign | undefined;
}

export const UNWRITTEN: Authorship = { timestamp: 0, highWater: 0, state: undefined, written: 0, foreign: undefined };

/** The one operation of ours that leaves the rows unread, and so does not vouch for them. */
export const UPDATE_SCHEMA = 'UPDATE SCHEMA';

const BY_HARM = [undefined, 'rearranged', 'unknown', 'changed'] as const;

export function vouchesForRows(commit: readonly Action[]): boolean {
  const info = infoOf(commit);
  return info?.engineInfo === ENGINE && info.operation !== UPDATE_SCHEMA;
}

/** Whether the rows are known to be those that Lakesmith wrote. */
export function isOurs({ foreign }: Pick<Authorship, 'foreign'>): boolean {
  return foreign === undefined || foreign === 'rearranged';
}

/** @param metaData the table's before this commit, if that is known */
export function afterCommit(
  before: Authorship,
  version: number,
  commit: readonly Action[],
  metaData?: MetaData,
): Authorship {
  const info = infoOf(commit);
  const timestamp = info?.clockTime ?? info?.timestamp ?? before.timestamp;
  const last = { timestamp, highWater: Math.max(before.highWater, info?.timestamp ?? 0), txnId: info?.txnId };
  if (vouchesForRows(commit)) {
    return { ...last, state: JSON.parse(info?.userMetadata ?? 'null'), written: version, foreign: undefined };
  }
  const done = info?.engineInfo === ENGINE ? undefined : effectOf(commit, metaData);
  const foreign = BY_HARM[Math.max(BY_HARM.indexOf(before.foreign), BY_HARM.indexOf(done))];
  return { ...last, state: before.state, written: before.written, foreign };
}

function effectOf(commit: readonly Action[], before: MetaData | undefined): Foreign | undefined {
  const files = commit.flatMap(({ add, remove }) => add ?? remove ?? []);
  const reshaped = before && commit.some(({ metaData }) => metaData && shapeOf(metaData) !== shapeOf(before));
  if (reshaped || files.some((file) => file.dataChange)) return 'changed';
  return files.length > 0 ? 'rearranged' : undefined;
}

function shapeOf({ schemaString, partitionColumns }: MetaData): string {
  const fields: { name: string; type: unknown }[] = JSON.parse(schemaString).fields;
  return JSON.stringify([fields.map(({ name, type }) => [name, type]), partitionColumns]);
}
