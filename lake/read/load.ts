import type { Engine } from '../sql/engine.ts';
import type { CsvFit } from './csv-header.ts';
import type { Scratch, TextFile } from './file.ts';
import { readCleanJson } from './json-quick.ts';
import type { JsonFit, JsonShape } from './json-recognise.ts';
import { type Layout, sqlType } from './layout.ts';

export type FileFit = JsonFit | CsvFit;

/** Fills the layout's table. Returns the times of capture that its rows may not show. */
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
  const shapes = new Map<JsonShape, TextFile[]>();
  for (const fit of fits) {
    if ('header' in fit) await (await import('./csv.ts')).readCsv(engine, fit, scratch);
    else shapes.set(fit.shape, [...(shapes.get(fit.shape) ?? []), fit.file]);
  }
  const irregular: TextFile[] = [];
  for (const [shape, files] of shapes) {
    if (shape === 'irregular' || !(await readCleanJson(engine, layout, shape, files))) irregular.push(...files);
  }
  if (irregular.length === 0) return new Map();
  return (await import('./json-careful.ts')).readAnyJson(engine, layout, irregular, scratch);
}
