import { appendFileSync, rmSync } from 'node:fs';
import { strToU8, Zip, ZipDeflate } from 'fflate';
import { chunksOf } from '../lake/read/open/file.ts';
import { literal } from '../lake/sql/quoting.ts';
import { STYLE, workbookParts } from '../test/support/packed-files.ts';
import { bareDuckDb } from './measure.ts';

/** Writes so many synthetic readings to a path. */
export type Writer = (path: string, rows: number) => Promise<unknown>;

const SHEET_ROWS = 1_000_000;
const COLUMNS = ['id', 'read_at', 'station', 'level', 'cost', 'token'];
const AS_LINES = "format csv, header false, quote '', delimiter '\t'";

function readings(from: number, to: number): string {
  return `(
    select
      id,
      timestamp '2020-01-01' + to_seconds(id * 7) as read_at,
      'Station ' || hash(id) % 500 as station,
      (hash(id, 1) % 1000000) / 1000 as level,
      (hash(id, 2) % 1000000)::DECIMAL(16,0) * 0.01 as cost,
      md5(id::VARCHAR) as token
    from range(${from}, ${to}) numbers(id))`;
}

const copy = (options: string): Writer => {
  return (path, rows) => bareDuckDb(`copy ${readings(0, rows)} to ${literal(path)} (${options})`);
};

export const csv = copy('format csv');
export const json = copy('format json, array true');
export const parquet = copy('format parquet');

function lines(path: string, line: string, source: string, before: string, after: string): Promise<unknown> {
  const around = `prefix ${literal(before)}, suffix ${literal(after)}`;
  return bareDuckDb(
    `copy (select format(${literal(line)}, ${COLUMNS.join(', ')}) from ${source}) to ${literal(path)} (${AS_LINES}, ${around})`,
  );
}

export const xml: Writer = (path, rows) => {
  const line =
    '<reading id="{}" read_at="{}"><station>{}</station><level>{}</level><cost>{}</cost><token>{}</token></reading>';
  return lines(path, line, readings(0, rows), '<readings>', '</readings>');
};

export const zip: Writer = async (path, rows) => {
  await csv(`${path}.csv`, rows);
  writeZip(path, { 'readings.csv': chunksOf(`${path}.csv`) });
  rmSync(`${path}.csv`);
};

export const xlsx: Writer = async (path, rows) => {
  const text = (value: string): string => `<c t="inlineStr"><is><t>${value}</t></is></c>`;
  const number = (style = ''): string => `<c ${style}><v>{}</v></c>`;
  const line = `<row>${number()}${number(STYLE.time)}${text('{}')}${number()}${number(STYLE.money)}${text('{}')}</row>`;
  const names = Array.from({ length: Math.ceil(rows / SHEET_ROWS) }, (_, sheet) => String(sheet));
  const entries: Record<string, Iterable<Uint8Array>> = {};
  for (const [name, part] of Object.entries(workbookParts(names))) entries[name] = [strToU8(part)];
  for (const sheet of names.keys()) {
    const own = readings(sheet * SHEET_ROWS, Math.min(rows, (sheet + 1) * SHEET_ROWS));
    const serials = `(select * replace (epoch(read_at) / 86400 + 25569 as read_at) from ${own})`;
    const header = `<worksheet><sheetData><row>${COLUMNS.map(text).join('')}</row>`;
    await lines(`${path}.${sheet}`, line, serials, header, '</sheetData></worksheet>');
    entries[`xl/worksheets/sheet${sheet}.xml`] = chunksOf(`${path}.${sheet}`);
  }
  writeZip(path, entries);
  for (const name of names) rmSync(`${path}.${name}`);
};

function writeZip(path: string, entries: Record<string, Iterable<Uint8Array>>): void {
  const archive = new Zip((error, bytes) => {
    if (error) throw error;
    appendFileSync(path, bytes);
  });
  for (const [name, chunks] of Object.entries(entries)) {
    const entry = new ZipDeflate(name, { level: 1 });
    archive.add(entry);
    for (const chunk of chunks) entry.push(chunk);
    entry.push(new Uint8Array(), true);
  }
  archive.end();
}
