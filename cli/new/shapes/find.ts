import { basename } from 'node:path';
import { nameKey } from '../../../lake/read/layout.ts';
import { type RawFile, refusal } from '../../../lake/read/open/file.ts';
import type { SourceFile } from '../../../lake/read/reshape/source-file.ts';
import { type Opened, withSourceFile } from '../../../lake/read/sample.ts';
import type { Engine } from '../../../lake/sql/engine.ts';
import { InputError, isExplained } from '../../../lake/support/errors.ts';
import { quoted } from '../text/code.ts';
import { snakeCase } from '../text/names.ts';
import { jsonPlaces } from './json.ts';
import { parquetPlace } from './parquet.ts';
import { type Files, firstOf, isRecord, type Part, type Place, type Reading } from './reading.ts';
import { csvPlace, sheetPlaces } from './rows.ts';
import { xmlPlaces } from './xml.ts';

/** Text that comes with data, and would pass for a table of one column. */
const PAPERS = /(^|\/)(read[ _-]?me|licen[cs]e|copying|changelog)[^/]*$|\.(md|rst)$/i;

interface Known {
  readonly place: Place;
  readonly keys: ReadonlySet<string>;
  readonly files: RawFile[];
}

/** The tables of a sample. Files that hold the same records, such as pages or captures, make one table. */
export async function findReadings(
  engine: Engine,
  files: readonly RawFile[],
  scratch: string,
  note: (text: string) => void,
): Promise<Reading[]> {
  const known: Known[] = [];
  const empty: RawFile[] = [];
  for (const raw of files) {
    if (PAPERS.test(raw.name)) throw refusal(raw, 'is not data', 'Move it out of the folder, or name a file of data');
    await withSourceFile(raw, scratch, async (file, opened) => {
      const fitting = known.filter((one) => fits(one, file));
      for (const { files: own } of fitting) own.push(raw);
      if (fitting.length > 0) return;
      const part = { file, root: file, path: opened.path, code: 'file', name: stemOf(raw.name) };
      const places = await placesIn(engine, part, opened, true, note);
      if (places.length === 0) empty.push(raw);
      for (const place of places) known.push({ place, keys: keysAt(place, file), files: [raw] });
    });
  }
  if (known.length === 0) throw refusal(empty[0] as RawFile, 'holds no records', 'Start from a sample that has some');

  const readings: Reading[] = [];
  for (const { place, files: all } of known) {
    const each: Files['each'] = async (visit) => {
      for (const raw of all) await withSourceFile(raw, scratch, async (file, { path }) => visit(file, path));
    };
    readings.push(await place.read({ all, each }));
  }
  return readings;
}

async function placesIn(
  engine: Engine,
  part: Part,
  { kind, entries }: Opened,
  isAlone: boolean,
  note: (text: string) => void,
): Promise<Place[]> {
  if (kind === 'json') return jsonPlaces(part);
  if (kind === 'xml') return xmlPlaces(part);
  if (kind === 'xlsx') return sheetPlaces(part);
  if (kind === 'parquet') return [await parquetPlace(engine, part)];
  if (kind === 'csv') return [csvPlace(part, isAlone) ?? []].flat();

  const places: Place[] = [];
  for (const name of part.file.entries) {
    const opened = entries?.get(name);
    if (!opened || opened instanceof InputError || PAPERS.test(name)) {
      note(`The entry ${quoted(name)} is left out, as it is not data that can be read.`);
      continue;
    }
    const code = `${part.code}.entry(${quoted(name)})`;
    const entry = { file: part.file.entry(name), root: part.root, path: opened.path, code, name: stemOf(name) };
    places.push(...(await placesIn(engine, entry, opened, part.file.entries.length === 1, note)));
  }
  return places;
}

function stemOf(name: string): string {
  return snakeCase(basename(name).replace(/(\.\w+)?(\.gz)?$/i, ''));
}

function keysAt(place: Place, file: SourceFile): Set<string> {
  const records = firstOf(place.peek(file), 20);
  return new Set(records.flatMap((record) => (isRecord(record) ? Object.keys(record).map(nameKey) : [])));
}

/** Whether the file has records at the place, with mostly the same keys. */
function fits({ place, keys }: Known, file: SourceFile): boolean {
  if (file.kind !== place.kind) return false;
  try {
    const own = keysAt(place, file);
    const shared = [...own].filter((key) => keys.has(key)).length;
    return own.size === 0 || shared >= Math.max(own.size, keys.size) * 0.7;
  } catch (error) {
    // A hook that is given a file of another shape meets something undefined, or is refused.
    if (error instanceof TypeError || isExplained(error)) return false;
    throw error;
  }
}
