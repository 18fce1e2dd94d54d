import type { Engine } from '../sql/engine.ts';
import type { CsvFit } from './csv-header.ts';
import { readCleanJson } from './json-quick.ts';
import type { JsonFit } from './json-recognise.ts';
import { type Layout, sqlType } from './layout.ts';
import type { Scratch } from './open/file.ts';
import { unreadWarning } from './unread.ts';

export type FileFit = JsonFit | CsvFit;

/**
 * Fills the layout's table, and brings each fit's `lacking` and `warnings` up to date with what the whole file shows.
 * Returns the times of capture that the rows may not show.
 */
export async function load(
  engine: Engine,
  layout: Layout,
  fits: FileFit[],
  scratch: Scratch,
): Promise<Map<number, Date>> {
  await engine.run(`
    create schema if not exists raw;
    create or replace table ${layout.table} (
      ${layout.fields.map(({ column, type }) => `${column} ${sqlType(type)}`).join(', ')},
      _file INTEGER, _captured_at TIMESTAMPTZ, _problem VARCHAR
    )`);
  const json: JsonFit[] = [];
  for (const fit of fits) {
    if ('header' in fit) await (await import('./csv.ts')).readCsv(engine, fit, scratch);
    else json.push(fit);
  }
  const times = new Map<number, Date>();
  for (const [spelling, alike] of grouped(json, (fit) => fit.spelling)) {
    for (const [file, time] of await readJson(engine, spelling, alike, scratch)) times.set(file, time);
  }
  await findInLaterRecords(engine, layout, json);
  for (const fit of fits) {
    fit.warnings = [
      ...(fit.file.warnings ?? []),
      ...unreadWarning(fit.file, fit.layout, fit.lacking ?? [], fit.unread),
    ];
  }
  return times;
}

async function readJson(engine: Engine, layout: Layout, fits: JsonFit[], scratch: Scratch): Promise<Map<number, Date>> {
  const irregular: JsonFit['file'][] = [];
  for (const [shape, alike] of grouped(fits, (fit) => fit.shape)) {
    const files = alike.map((fit) => fit.file);
    if (shape === 'irregular' || !(await readCleanJson(engine, layout, shape, files))) irregular.push(...files);
  }
  if (irregular.length === 0) return new Map();
  return (await import('./json-careful.ts')).readAnyJson(engine, layout, irregular, scratch);
}

/** A JSON file is recognised by its first records. A field that they lack is not lacking if a later one has a value. */
async function findInLaterRecords(engine: Engine, layout: Layout, fits: JsonFit[]): Promise<void> {
  const fields = layout.fields.filter(({ name }) => fits.some((fit) => fit.lacking?.includes(name)));
  if (fields.length === 0) return;
  const found = await engine.rows<{ _file: number; counts: bigint[] }>(
    `select _file, [${fields.map(({ column }) => `count(${column})`).join(', ')}] as counts from ${layout.table} group by _file`,
  );
  for (const fit of fits) {
    const counts = found.find(({ _file }) => _file === fit.file.index)?.counts;
    const lacking = fit.lacking?.filter((name) => !counts?.[fields.findIndex((field) => field.name === name)]);
    fit.lacking = lacking;
  }
}

function grouped<Key>(fits: readonly JsonFit[], keyOf: (fit: JsonFit) => Key): Map<Key, JsonFit[]> {
  const groups = new Map<Key, JsonFit[]>();
  for (const fit of fits) groups.set(keyOf(fit), [...(groups.get(keyOf(fit)) ?? []), fit]);
  return groups;
}
