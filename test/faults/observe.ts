import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { expect, onTestFinished } from 'vitest';
import { Journal } from '../../functions/ledger/journal.ts';
import type { Dataset } from '../../lake/dataset/dataset.ts';
import { tablesOf } from '../../lake/dataset/tables.ts';
import { dataFilesOf, localPath, relationOf } from '../../lake/delta/data-files.ts';
import { rowCount } from '../../lake/delta/snapshot.ts';
import { type Lake, withLake } from '../../lake/lake.ts';
import { BRONZE_FILES, QUARANTINE, RUNS } from '../../lake/ops-tables.ts';
import { Engine } from '../../lake/sql/engine.ts';
import { qualifiedName, type TableSchema } from '../../lake/sql/schema.ts';
import { temporaryFolder } from '../support/lake.ts';
import { SPOILT } from './scenarios.ts';

/** Each table's rows, as sorted JSON. */
export type Tables = Record<string, string[]>;

/** Reads lakes as a new reader would, checking every file's hash. It parses equal files once, as it sees hundreds. */
export async function observer(dataset: Dataset) {
  const engine = await Engine.open(temporaryFolder(), { threads: 1 });
  onTestFinished(() => engine.close());
  const seen = new Map<string, string[]>();
  let turn: Promise<unknown> = Promise.resolve();

  async function rowsOf(lake: Lake, table: TableSchema, columns: string) {
    const log = lake.log(table);
    const files = dataFilesOf(log.root, await log.latest());
    for (const file of files) await localPath(lake, file);
    const content = [log.name, ...files.map((file) => `${file.partition} ${file.tags?.sha256}`).sort()].join();
    if (!seen.has(content)) {
      const sql = `select to_json(t)::varchar as row from (select ${columns} from ${await relationOf(lake, table, files)}) t`;
      const reading = turn.then(() => engine.rows<{ row: string }>(sql));
      turn = reading.catch(() => {});
      seen.set(content, (await reading).map(({ row }) => row).sort());
    }
    expect(rowCount(files), `the row count in the log of ${log.name}`).toBe(seen.get(content)!.length);
    return seen.get(content)!;
  }

  return {
    /** Which of two equal captures a row came from is left out, as a repeated fetch may change that. */
    tables: (folder: string) =>
      withLake(folder, {}, async (lake) => {
        const tables: Tables = {};
        for (const table of tablesOf(dataset))
          tables[qualifiedName(table)] = await rowsOf(lake, table, `columns(lambda c: c <> 'source_file')`);
        return tables;
      }),

    /** Each batch in bronze has its files and its spoilt records in `ops` exactly once, and each run one row. */
    expectAccounts: (folder: string) =>
      withLake(folder, {}, async (lake) => {
        const [files, spoilt]: [string[], string[]] = [[], []];
        for (const entry of await new Journal(lake.store, dataset.name).after(0)) {
          for (const { key } of entry.kind === 'batch' ? entry.files : []) {
            const row = JSON.stringify({ run_id: entry.runId, source_file: key });
            const text = await readFile(join(folder, key), 'utf8');
            files.push(row);
            spoilt.push(...text.split(SPOILT).slice(1).fill(row));
          }
        }
        expect(await rowsOf(lake, BRONZE_FILES, 'run_id, source_file')).toEqual(files.sort());
        expect(await rowsOf(lake, QUARANTINE, 'run_id, source_file')).toEqual(spoilt.sort());
        const runs = await rowsOf(lake, RUNS, 'run_id');
        expect(runs).toEqual([...new Set(runs)]);
      }),
  };
}
