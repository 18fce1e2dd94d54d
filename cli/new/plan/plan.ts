import { type RawFile, refusal } from '../../../lake/read/open/file.ts';
import { Engine } from '../../../lake/sql/engine.ts';
import { type Table, tablesOf } from '../infer/tables.ts';
import { findReadings } from '../shapes/find.ts';
import { claim } from '../text/names.ts';
import { type Model, modelOf } from './gold.ts';
import { checkTogether } from './together.ts';

const MOST_MODELS = 4;

/** What a sample shows a dataset to be. */
export interface Plan {
  readonly name: string;
  readonly silver: readonly (Table & { readonly name: string; readonly parentName?: string })[];
  readonly gold: readonly (Model & { readonly name: string; readonly rows: number })[];
  readonly keywords: ReadonlySet<string>;
  readonly notes: readonly string[];
}

export interface PlanOptions {
  /** Tables that other datasets have, with their zones. */
  readonly taken?: readonly string[];
  readonly signal?: AbortSignal;
}

export async function planDataset(
  name: string,
  files: readonly RawFile[],
  scratch: string,
  { taken = [], signal }: PlanOptions = {},
): Promise<Plan> {
  const engine = await Engine.open(scratch, { memoryMb: Number(process.env.LAKESMITH_MEMORY_MB) || undefined }, signal);
  try {
    const words = "select keyword_name as word from duckdb_keywords() where keyword_category <> 'unreserved'";
    const keywords = new Set((await engine.rows<{ word: string }>(words)).map(({ word }) => word));
    const notes: string[] = [];
    const tables: Table[] = [];
    const bench = { engine, scratch, keywords };
    const readings = await findReadings(engine, files, scratch, (note) => notes.push(note));
    const areMixed = new Set(readings.map((reading) => reading.files[0])).size > 1;
    for (const reading of readings) {
      tables.push(...(await tablesOf(bench, areMixed ? { ...reading, shared: false } : reading)));
    }
    if (areMixed) await checkTogether(bench, tables, files);
    if (!tables.some(({ rows }) => rows > 0)) {
      throw refusal(files[0] as RawFile, 'holds no records', 'Start from a sample that has some');
    }

    const names = new Set(taken);
    const free = (zone: string, wanted: string): string => claim(`${zone}.${wanted}`, names).slice(zone.length + 1);
    const isOnly = tables.filter(({ parent }) => !parent).length === 1;
    const named = tables.map((table, index) => {
      const suffix = table.reading.name || `table_${index + 1}`;
      return { ...table, name: free('silver', isOnly && !table.parent ? name : `${name}_${suffix}`) };
    });
    const silver = named.map((table) => ({
      ...table,
      parentName: named.find(({ reading }) => reading === table.parent?.reading)?.name,
    }));
    const largest = silver
      .filter(({ rows }) => rows > 0)
      .sort((a, b) => Number(!!a.parent) - Number(!!b.parent) || b.rows - a.rows);
    const gold = largest
      .map((table) => ({ table, model: modelOf(table, table.name, keywords) }))
      .filter(({ table, model }, index) => index === 0 || (table.rows >= 10 && model.isTelling))
      .slice(0, MOST_MODELS)
      .map(({ table, model }) => ({ ...model, name: free('gold', `${table.name}_${model.suffix}`), rows: table.rows }));
    return { name, silver, gold, keywords, notes };
  } finally {
    await engine.close();
  }
}
