import { execFile } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { localExecution, planRun } from '../../functions/ledger/run.ts';
import { importFiles, runDataset } from '../../functions/pipeline.ts';
import type { Dataset } from '../../lake/dataset/dataset.ts';
import { tablesOf } from '../../lake/dataset/tables.ts';
import { type Lake, withLake } from '../../lake/lake.ts';
import { OPS_TABLES } from '../../lake/ops-tables.ts';
import { query } from '../../lake/query/query.ts';
import { qualifiedName } from '../../lake/sql/schema.ts';
import type { ObjectStore } from '../../lake/store/store.ts';

export const BIN = join(import.meta.dirname, '../../dist/lakesmith.js');

/** A folder that is removed when the current test ends. */
export function temporaryFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'test-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** Writes a file for the current test. Anything but text or bytes is written as JSON. */
export function temporaryFile(name: string, content: unknown) {
  const path = join(temporaryFolder(), name);
  writeFileSync(path, typeof content === 'string' || content instanceof Uint8Array ? content : JSON.stringify(content));
  return path;
}

/** Drives one dataset in this process. Each call opens the lake afresh, as a command or a Lambda would. */
export function testLake(dataset: Dataset, location: string | ObjectStore = temporaryFolder()) {
  const use = <Result>(work: (lake: Lake) => Promise<Result>) => withLake(location, {}, work);
  const rows = (sql: string, asOf?: Date) =>
    use(async (lake) => {
      const result = await query(lake, sql, { asOf, declared: async () => [...tablesOf(dataset), ...OPS_TABLES] });
      const all: Record<string, any>[] = [];
      for await (const row of result.rows)
        all.push(Object.fromEntries(result.columns.map(({ name }, n) => [name, row[n]])));
      return all;
    });
  return {
    folder: typeof location === 'string' ? location : location.location,
    use,
    rows,
    row: async (sql: string) => (await rows(sql))[0]!,
    import: (files: string | string[], asOf?: string) =>
      use((lake) => importFiles(lake, dataset, { files: [files].flat(), asOf: asOf ? new Date(asOf) : undefined })),
    run: (input: { from?: string; to?: string; scheduledAt?: string } = {}) =>
      use((lake) =>
        runDataset(
          lake,
          dataset,
          planRun({ datasets: [dataset] }, { dataset: dataset.name, ...input }, localExecution()),
        ),
      ),
    /** The version of each silver and gold table. */
    versions: () =>
      use(async (lake) => {
        const versions: Record<string, number | undefined> = {};
        for (const table of tablesOf(dataset))
          versions[qualifiedName(table)] = (await lake.log(table).latest())?.version;
        return versions;
      }),
  };
}

/** Runs the built command line under plain Node, by default from a folder with no config. */
export function lakesmith(args: string[], options: { cwd?: string; env?: Record<string, string> } = {}) {
  const settings = { cwd: options.cwd ?? tmpdir(), env: { ...process.env, ...options.env }, maxBuffer: 2 ** 28 };
  return new Promise<{ status: number; stdout: string; stderr: string }>((resolve) => {
    execFile(process.execPath, [BIN, ...args], settings, (error, stdout, stderr) =>
      resolve({ status: error ? Number(error.code ?? -1) : 0, stdout, stderr }),
    );
  });
}
