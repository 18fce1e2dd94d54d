import type { Engine } from '../sql/engine.ts';
import { asUtf8 } from './encoding.ts';
import { type RawFile, refusal, Scratch } from './file.ts';
import type { RecordFormat } from './format.ts';
import { recogniseJson } from './json-recognise.ts';
import { type Layout, layoutOf } from './layout.ts';
import { type FileFit, load } from './load.ts';
import { unpack } from './unpack.ts';

export type { RawFile } from './file.ts';

export interface ReadFile {
  /** The file's index in `files`. */
  readonly file: number;
  /** The key of `formats` that the file is. */
  readonly format: string;
  readonly rows: number;
  /** The latest time the file says it was made. */
  readonly capturedAt?: Date;
  /** The optional fields that the file has no place for, by name. */
  readonly lacking?: readonly string[];
  readonly warnings?: readonly string[];
}

/**
 * Reads files into a table `raw."<format>"` for each format among them, and says what each file was. A table has the
 * declared fields, then `_file` (the index in `files`), `_captured_at`, and `_problem` where a value could not be read.
 * @throws InputError if a file cannot be read, and for nothing else.
 */
export async function readRecords(
  engine: Engine,
  formats: Readonly<Record<string, RecordFormat>>,
  files: readonly RawFile[],
  scratchFolder: string,
): Promise<ReadFile[]> {
  // Those with a test of their own go first, so that a file that fails it can go on to its next choice.
  const layouts = Object.entries(formats)
    .map(([key, format]) => layoutOf(key, format))
    .sort((a, b) => Number(!a.holds) - Number(!b.holds));
  const scratch = new Scratch(scratchFolder);
  try {
    const choices: FileFit[][] = [];
    for (const [index, file] of files.entries()) choices.push(await recognise(file, index, layouts, scratch));

    const results: ReadFile[] = [];
    for (const layout of layouts) {
      const fits = choices.flatMap((all, index) => {
        const fit = layout.holds ? all.find((one) => one.layout === layout) : all.find((one) => !one.layout.holds);
        return !results[index] && fit?.layout === layout ? fit : [];
      });
      if (fits.length === 0) continue;
      const times = await load(engine, layout, fits, scratch);
      for (const [index, result] of await settle(engine, layout, fits, times)) results[index] = result;
    }
    return files.map((file, index) => {
      const result = results[index];
      if (result) return result;
      const cause = `has the fields of ${choices[index]?.[0]?.layout.description}, but not its content`;
      throw refusal(file, cause, 'Check that it is a file of this dataset');
    });
  } finally {
    scratch.remove();
  }
}

async function recognise(file: RawFile, index: number, layouts: Layout[], scratch: Scratch): Promise<FileFit[]> {
  const text = await unpack(file, index, scratch);
  if (text.syntax === 'json') return recogniseJson(text, layouts);
  const { recogniseCsv } = await import('./csv-header.ts');
  return recogniseCsv(await asUtf8(text, scratch), layouts);
}

/** Says which files are of this layout after all, and takes the others out of its table. */
async function settle(
  engine: Engine,
  layout: Layout,
  fits: FileFit[],
  times: Map<number, Date>,
): Promise<Map<number, ReadFile>> {
  const summaries = await engine.rows<{ _file: number; rows: number; latest: Date | null; holds: boolean | null }>(`
    select _file, count(*) as rows, max(_captured_at) as latest, (${layout.holds ?? 'true'}) as holds
    from ${layout.table}
    group by _file`);
  const settled = new Map<number, ReadFile>();
  for (const { file, lacking, warnings } of fits) {
    const summary = summaries.find(({ _file }) => _file === file.index);
    if (layout.holds && !summary?.holds) continue;
    const capturedAt = times.get(file.index) ?? summary?.latest;
    settled.set(file.index, {
      file: file.index,
      format: layout.key,
      rows: summary?.rows ?? 0,
      lacking,
      warnings,
      ...(capturedAt ? { capturedAt } : {}),
    });
  }
  if (settled.size === 0) await engine.run(`drop table ${layout.table}`);
  else if (settled.size < fits.length) {
    await engine.run(`delete from ${layout.table} where _file not in (${[...settled.keys()].join(', ')})`);
  }
  return settled;
}
