import { appendFileSync } from 'node:fs';
import { isExplained, MismatchError, messageOf } from '../support/errors.ts';
import { type Fit, type Layout, listOf, type NotedFile, valueAt } from './layout.ts';
import { hasMost, type Miss } from './miss.ts';
import { Offer, type Reading } from './offer.ts';
import type { Decoded } from './open/decode.ts';
import { refusal, type Scratch } from './open/file.ts';
import { MAX_RECORD_BYTES, mebibytes } from './open/limits.ts';
import { RecordFields } from './record-fields.ts';
import { releaseMemory } from './release-memory.ts';
import { asText, exactJson, isContainer } from './reshape/exact-number.ts';
import { isMisfit, Misfit } from './reshape/misfit.ts';
import type { ReadHook } from './reshape/source-file.ts';
import { unreadWarning } from './unread.ts';

/** What a hook gave for one file. `file.path` has a JSON array for each record: its fields as text, then its problem. */
export interface HookFit extends Fit {
  readonly file: NotedFile;
  readonly rows: number;
  readonly delimiter?: string;
  /** What the file has at `capturedAt`. */
  readonly time: string | null;
  /** Equal for hooks that give the same records. */
  readonly signature: string;
}

/** Rows have the same columns throughout, so this many without a field settle it. */
const ROWS_SEARCHED = 1000;
const FEW_RECORDS = 3;
/** Beside a large document, V8 lets garbage grow by hundreds of megabytes before it collects. */
const ROWS_BETWEEN_COLLECTIONS = 250_000;
const CHECK = "Check that it is a file of this dataset, and the table's records.read";

/** Runs a table's hook on a file, and writes out the records as they come. */
export function runHook(
  layout: Layout,
  hook: ReadHook,
  file: Decoded,
  index: number,
  scratch: Scratch,
): HookFit | Miss {
  const table = `silver.${layout.key}`;
  const reading = readingFor(layout);
  const fields = new RecordFields(layout);
  const path = scratch.path();
  let [rows, batch, first] = [0, '', ''];
  try {
    for (const record of recordsOf(hook, new Offer(file, reading))) {
      const isRow = reading.delimiter !== undefined;
      const line = JSON.stringify(fields.textsOf(record, isRow));
      if (line.length > MAX_RECORD_BYTES) {
        throw refusal(file, `has a record larger than the limit of ${mebibytes(MAX_RECORD_BYTES)}`, CHECK);
      }
      if (rows++ === 0) first = sketchOf(record);
      if (rows % ROWS_BETWEEN_COLLECTIONS === 0) releaseMemory();
      if (isRow && rows === ROWS_SEARCHED && !fields.isComplete) break;
      batch += `${line.includes('\\ud') ? withoutHalves(line) : line}\n`;
      if (batch.length < 2 ** 18) continue;
      appendFileSync(path, batch);
      batch = '';
    }
  } catch (error) {
    if (isExplained(error) || (error instanceof Error && 'syscall' in error)) throw error;
    if (!isMisfit(error)) {
      const cause = `cannot be read for ${table}: its records.read failed (${messageOf(error).replace(/\.$/, '')})`;
      throw new MismatchError(refusal(file, cause, CHECK).message);
    }
    const reason = refusal(file, `cannot be read for ${table}: it ${error.message}`, CHECK);
    if (fields.isComplete) throw reason;
    return { reason, hasChosen: reading.hasChosen, isNear: reading.hasChosen && layout.shared !== false };
  }
  appendFileSync(path, batch);

  const { delimiter, hasChosen, warnings } = reading;
  const lacking = rows > 0 ? fields.lacking : [];
  warnings.push(...unreadWarning(file, layout, lacking, fields.unread));
  const fit: HookFit = {
    layout,
    file: { name: file.name, path, index, bytes: file.bytes, warnings },
    found: fields.seen.size,
    lacking,
    warnings,
    rows,
    delimiter,
    time: timeIn(reading.envelope, layout),
    signature: `${rows} ${first}`,
  };
  if (fields.isComplete) return fit;
  if (rows === 0) {
    reading.envelope = undefined;
    const reason = refusal(file, `has nothing that the records.read of ${table} looks for`, CHECK);
    return { reason, hasChosen, lastResort: reading.hasPlace || comesToList(hook, file, layout) ? fit : undefined };
  }
  return { ...missOf(file, fit, fields), hasChosen, ...(hasChosen && { isNear: layout.shared !== false }) };
}

function missOf(file: Decoded, fit: HookFit, { missing, unread }: RecordFields): Miss {
  const { layout, delimiter, rows, found } = fit;
  const lacks = listOf((missing.length > 0 ? missing : layout.fields).map((field) => field.from[0]));
  // Keys can be data too, so only those that look like names are shown.
  const names = unread.filter((key) => /^\p{L}[\p{L}_ ]{0,30}\d?$/u.test(key));
  const instead = names.length > 0 ? `, and have ${listOf(names)}` : '';
  const mayLackByChance = delimiter === undefined && rows <= FEW_RECORDS && found > 0;
  const needed = layout.fields.filter((field) => !field.optional).length;
  return {
    reason: refusal(file, `cannot be read for silver.${layout.key}: its records lack ${lacks}${instead}`, CHECK),
    isNear: hasMost(
      layout,
      missing.map(({ name }) => name),
    ),
    lastResort: mayLackByChance && missing.length <= needed / 3 ? fit : undefined,
  };
}

function readingFor({ fields }: Layout): Reading {
  const exact = fields.filter(({ type }) => type === 'string' || type === 'json');
  const keys = new Set(
    exact.flatMap(({ from, paths }) => [
      ...from,
      ...paths.map((path) => path.findLast((step) => typeof step === 'string')),
    ]),
  );
  return { keepsSpelling: (key) => keys.has(key), warnings: [] };
}

function recordsOf(hook: ReadHook, file: Offer): Iterable<unknown> {
  const records: unknown = hook(file);
  if (records === null || records === undefined) return [];
  if (typeof records === 'object' && Symbol.iterator in records) return records as Iterable<unknown>;
  if (!(records instanceof Promise))
    throw new Misfit('gave one value, where records.read must return a list of records');
  records.catch(() => {});
  throw new Error('it returned a promise, and must not be async');
}

/**
 * `page.items ?? []` is empty for the last page and for a stranger alike. Running the hook again under watch tells them
 * apart: only in the first does it come to a list, or to a null in place of one.
 */
function comesToList(hook: ReadHook, file: Decoded, layout: Layout): boolean {
  let hasCome = false;
  const watch = (value: unknown): unknown => {
    hasCome ||= value === null || Array.isArray(value) || (value === '' && file.kind === 'xml');
    if (hasCome || !isContainer(value)) return value;
    return new Proxy(value, {
      get: (target, key) => watch(Reflect.get(target, key)),
      ownKeys: (target) => watch(Reflect.ownKeys(target)) as string[],
    });
  };
  for (const _ of recordsOf(hook, new Offer(file, { ...readingFor(layout), watch }))) break;
  return hasCome;
}

function timeIn(envelope: unknown, { capturedAt }: Layout): string | null {
  const time = capturedAt && valueAt(envelope, capturedAt.paths[0] ?? []);
  // A copy, since a slice of the file's text would keep all of it in memory.
  return structuredClone(asText(time));
}

/** A record's keys and plain values. What is nested in it may be large, or lead back to it. */
function sketchOf(record: unknown): string {
  const members = Object.entries(isContainer(record) ? record : {});
  return exactJson(
    members.map(([key, value]) => [key, isContainer(value) ? null : value instanceof Number ? +value : value]),
  );
}

/** JSON.stringify escapes half a surrogate pair, as `slice` can leave, and DuckDB refuses that. */
function withoutHalves(line: string): string {
  return line.replace(/\\(\\|ud[89a-f]..)/g, (whole, escaped) => (escaped === '\\' ? whole : '\ufffd'));
}
