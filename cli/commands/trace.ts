import { subjectOf } from '../../functions/upkeep/trace/subject.ts';
import { type Story, trace } from '../../functions/upkeep/trace/trace.ts';
import type { Fate, Version } from '../../functions/upkeep/trace/versions.ts';
import { count } from '../../lake/support/words.ts';
import { asJson } from '../output/values.ts';
import type { Session } from '../session/session.ts';

const STATES: Readonly<Record<Story['state'], string>> = {
  current: 'is in the table',
  merged: 'was merged into another key',
  deleted: 'was deleted',
  quarantined: 'is in the quarantine, and not in the table',
  'left out': 'was left out by a restore',
  'batch failed': 'came only in a batch that failed',
  'not yet loaded': 'is in bronze, and has yet to be loaded',
  'not found': 'is in no table, and in no file that was read',
};

const FATES: Partial<Record<Fate, string>> = {
  merged: 'merged into another key',
  absent: 'gone from this snapshot',
  'left out': 'left out by a restore',
};

export default async function traceCommand(
  session: Session,
  table: string,
  values: string[],
  { json, all }: { json?: boolean; all?: boolean },
): Promise<void> {
  const { terminal } = session;
  const config = await session.config();
  const story = await session.reading(async (lake) =>
    trace(lake, await subjectOf(lake, config, table, values), all ? { files: Infinity, bytes: Infinity } : undefined),
  );
  if (json) await terminal.write(`${asJson(story)}\n`);
  else terminal.print([headline(story), ...story.versions.map(describe), extent(story)].join('\n\n'));
  for (const { files, runId, reason } of story.lookedBack.unread) {
    terminal.warn(`The batch of run ${runId} (${files}) cannot be read, and may hold more: ${reason}`);
  }
  if (story.state === 'not found') terminal.error(`${story.table} has no such row. Check the key.`);
}

function headline({ table, key, state, mergedInto }: Story): string {
  const name = Object.entries(key).map(([column, value]) => `${column} ${value}`);
  return `${table}: ${name.join(', ')} ${STATES[state]}${mergedInto === null ? '' : `. It is now ${mergedInto}`}.`;
}

function describe(version: Version): string {
  const { fate, reason, file, origin, capturedAt, runId, otherKey, isDeletion, values, changes } = version;
  const outcome = `${isDeletion && values ? 'a deletion, ' : ''}${FATES[fate] ?? fate}${reason ? ` (${reason})` : ''}`;
  const given = Object.entries(values ?? {}).filter(([, value]) => value !== null);
  const content = changes
    ? changes.map(({ column, from, to }) => `${column}: ${asJson(from)} → ${asJson(to)}`)
    : given.map(([column, value]) => `${column}: ${asJson(value)}`);
  return [
    `Captured ${capturedAt}${otherKey === null ? '' : `, as ${otherKey}`}: ${outcome}`,
    `From ${origin}, by run ${runId}`,
    `Kept as ${file}`,
    ...(changes?.length === 0 ? ['No change'] : content.map((line) => `  ${line}`)),
  ].join('\n  ');
}

function extent({ lookedBack: { isComplete, batches, files, since, olderFiles } }: Story): string {
  const read = `${count(files, 'file')} in ${count(batches, 'batch', 'batches')}`;
  if (isComplete) return `Looked at all of bronze: ${read}.`;
  const recent = since ? `Looked back to ${since}: the last ${read}` : 'The last batch is too large to read whole';
  return `${recent}. Of the rest, read the ${count(olderFiles, 'file')} that the tables name for this row. --all reads everything.`;
}
