import { statSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import type { Engine } from '../sql/engine.ts';
import { InputError } from '../support/errors.ts';
import type { HookFit } from './hook-run.ts';
import { recogniseJson } from './json-recognise.ts';
import { jsonPath, type Layout } from './layout.ts';
import type { FileFit } from './load.ts';
import { hasMost, type Miss } from './miss.ts';
import { asRefusal, decode } from './open/decode.ts';
import { asUtf8 } from './open/encoding.ts';
import { type RawFile, refusal, type Scratch, within } from './open/file.ts';
import type { Opened } from './open/unpack.ts';
import type { Sheet } from './open/workbook.ts';
import type { ParquetFit } from './parquet.ts';
import { releaseMemory } from './release-memory.ts';
import type { ReadHook } from './reshape/source-file.ts';

export type AnyFit = FileFit | HookFit | ParquetFit;

/** A file, an entry of a zip or a sheet, and the tables that it could fill. */
export interface Part {
  readonly file: RawFile;
  /** Each group is the fits of one set of records. Only those compete. */
  readonly groups: readonly (readonly AnyFit[])[];
  readonly misses: readonly Miss[];
  readonly inner: readonly Part[];
}

export interface Recognition {
  readonly engine: Engine;
  readonly scratch: Scratch;
  /** A `_file` for an entry or a sheet, which must be told from the others of its file until it is loaded. */
  readonly newIndex: () => number;
}

const LARGE_BYTES = 2 ** 24;

/** Offers a file to each table's hook, and matches it, or each of its entries or sheets, with the other tables. */
export async function recognise(
  file: Opened,
  index: number,
  layouts: readonly Layout[],
  how: Recognition,
): Promise<Part> {
  const hookOf = (layout: Layout): ReadHook | undefined =>
    layout.read ?? (file.kind === 'xml' ? xmlHook(layout) : undefined);
  const plain = layouts.filter((layout) => !hookOf(layout));
  const outcomes = await runHooks(file, index, layouts, hookOf, how.scratch);
  const hooked = [...outcomes.values()].filter((outcome) => 'layout' in outcome);
  const groups: AnyFit[][] = groupBy(hooked, (fit) => fit.signature);
  const misses = [...outcomes.values()].filter((outcome) => 'reason' in outcome);
  const inner: Part[] = [];

  if (file.entries) {
    // A hook that is not about zips is offered the entries, so a zipped copy of its file gives the same rows.
    const isDone = (outcome?: HookFit | Miss): boolean => !!outcome && ('layout' in outcome || !!outcome.hasChosen);
    const left = layouts.filter((layout) => !isDone(outcomes.get(layout)));
    for (const [name, entry] of left.length > 0 ? file.entries : []) {
      const own = file.entries.size === 1 ? index : how.newIndex();
      inner.push(
        entry instanceof InputError ? unreadable(within(file, name), entry) : await recognise(entry, own, left, how),
      );
    }
  } else if (file.workbook && plain.length > 0) {
    for (const sheet of file.workbook.sheets) {
      const own = file.workbook.sheets.length === 1 ? index : how.newIndex();
      inner.push(...(await recogniseSheet(file, sheet, own, plain, how)));
    }
  } else if (plain.length > 0) {
    const fits = await recognisePlain(file, index, plain, how).catch(asRefusal);
    if (!(fits instanceof InputError)) groups.push(...groupBy(fits, arrayOf));
    else misses.push({ reason: fits, isNear: hooked.length > 0 && (await comesNear(file, plain, how)) });
  }
  return { file: { name: file.name, path: file.path }, groups, misses, inner };
}

/** A page may hold several arrays, each with records of its own. */
function arrayOf(fit: AnyFit): string {
  return ('shape' in fit && fit.shape !== 'array' && fit.shape !== 'records' && fit.layout.recordsAt) || '';
}

/** Where a hook reads a file, its refusal by the other tables goes unsaid, unless one of them would nearly take it. */
async function comesNear(file: Opened, layouts: readonly Layout[], how: Recognition): Promise<boolean> {
  for (const layout of layouts) {
    const lenient = { ...layout, fields: layout.fields.map((field) => ({ ...field, optional: true })) };
    const fits = await recognisePlain(file, 0, [lenient], how).catch(asRefusal);
    if (!(fits instanceof InputError) && fits.some((fit) => fit.found > 0 && hasMost(layout, fit.lacking ?? [])))
      return true;
  }
  return false;
}

async function runHooks(
  file: Opened,
  index: number,
  layouts: readonly Layout[],
  hookOf: (layout: Layout) => ReadHook | undefined,
  scratch: Scratch,
): Promise<Map<Layout, HookFit | Miss>> {
  const outcomes = new Map<Layout, HookFit | Miss>();
  if (!layouts.some(hookOf)) return outcomes;
  const [{ runHook }, decoded] = await Promise.all([import('./hook-run.ts'), decode(file, scratch)]);
  for (const layout of layouts) {
    const hook = hookOf(layout);
    if (!hook) continue;
    outcomes.set(layout, runHook(layout, hook, decoded, index, scratch));
    if (file.bytes > LARGE_BYTES) releaseMemory();
  }
  return outcomes;
}

/** With no hook, the records of XML are the elements at `recordsAt`, or else the children of the root. */
function xmlHook({ recordsAt }: Layout): ReadHook {
  const [first = '', ...others] = recordsAt ? jsonPath(recordsAt).map(String) : ['', '*', '*'];
  return (file) => file.xml(first, ...others);
}

async function recognisePlain(file: Opened, index: number, layouts: Layout[], how: Recognition): Promise<AnyFit[]> {
  const text = { name: file.name, path: file.path, bytes: file.bytes, index };
  if (file.kind === 'json') return recogniseJson(text, layouts);
  if (file.kind === 'parquet')
    return (await import('./parquet.ts')).recogniseParquet(how.engine, { ...file, index }, layouts);
  return (await import('./csv-header.ts')).recogniseCsv(await asUtf8(text, how.scratch), layouts);
}

/** A sheet is read as the CSV file that it would be saved as. An empty one is no part at all. */
async function recogniseSheet(
  file: Opened,
  sheet: Sheet,
  index: number,
  layouts: Layout[],
  how: Recognition,
): Promise<Part[]> {
  if (sheet.isHidden)
    return [unreadable(sheet.file, refusal(sheet.file, 'is hidden', 'Unhide it, if it holds records'))];
  const path = how.scratch.path();
  await writeFile(path, (await import('./open/sheet.ts')).asCsv(file.workbook?.rows(sheet) ?? []));
  const bytes = statSync(path).size;
  const csv: Opened = { ...file, name: sheet.file.name, path, bytes, kind: 'csv', workbook: undefined };
  return bytes === 0 ? [] : [await recognise(csv, index, layouts, how)];
}

function unreadable(file: RawFile, reason: InputError): Part {
  return { file, groups: [], misses: [{ reason }], inner: [] };
}

function groupBy<Item>(items: readonly Item[], keyOf: (item: Item) => string): Item[][] {
  return [...new Set(items.map(keyOf))].map((key) => items.filter((item) => keyOf(item) === key));
}
