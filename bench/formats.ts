import { rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { count } from '../lake/support/words.ts';
import { csv, json, parquet, type Writer, xlsx, xml, zip } from './format-files.ts';
import { lakesmith, type Measurement } from './measure.ts';
import { report, reportRatio } from './report.ts';

const FILE_BYTES = 200e6;
const TRIAL_ROWS = 50_000;
const CONFIG = join(import.meta.dirname, 'formats.config.ts');

const FORMATS: Readonly<Record<string, readonly [write: Writer, dataset: string]>> = {
  csv: [csv, 'flat'],
  json: [json, 'flat'],
  parquet: [parquet, 'flat'],
  zip: [zip, 'flat'],
  xlsx: [xlsx, 'flat'],
  'csv-hook': [csv, 'csv_hook'],
  'json-hook': [json, 'json_hook'],
  'xml-hook': [xml, 'xml_hook'],
};

/** `BENCH_FORMATS=zip,xlsx` measures only those. */
export async function benchFormats(folder: string): Promise<void> {
  const [file, lake] = [join(folder, 'readings'), join(folder, 'lake')];
  const chosen = process.env.BENCH_FORMATS?.split(',');
  for (const [name, [write, dataset]] of Object.entries(FORMATS).filter(([name]) => chosen?.includes(name) ?? true)) {
    const sizeOf = async (rows: number): Promise<number> => {
      for (const path of [file, lake]) rmSync(path, { recursive: true, force: true });
      await write(file, rows);
      return statSync(file).size;
    };
    const measure = async (rows: number): Promise<Measurement & { bytes: number }> => {
      const bytes = await sizeOf(rows);
      const where = ['--lake', lake, '--config', CONFIG];
      const measurement = await lakesmith('import', dataset, file, ...where);
      const { stdout } = await lakesmith('query', `select sum(readings)::VARCHAR from ${dataset}_stations`, ...where);
      if (!stdout.includes(String(rows))) throw new Error(`${name} should have loaded ${rows} rows:\n${stdout}`);
      return { ...measurement, bytes };
    };

    const tenthRows = Math.ceil((FILE_BYTES / 10 / (await sizeOf(TRIAL_ROWS))) * TRIAL_ROWS);
    const [tenth, whole] = [await measure(tenthRows), await measure(tenthRows * 10)];
    report(
      `${name}: ${Math.round(whole.bytes / 1e6)} MB, ${count(tenthRows * 10, 'row')}`,
      whole.megabytes,
      1500,
      ' MB',
    );
    reportRatio(
      '  against a tenth of them, in CPU time',
      { seconds: whole.cpuSeconds },
      { seconds: tenth.cpuSeconds },
      12,
    );
  }
}
