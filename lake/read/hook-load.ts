import type { Engine } from '../sql/engine.ts';
import { convert, TEXTS } from './convert.ts';
import { blankMarks } from './csv-marks.ts';
import type { HookFit } from './hook-run.ts';
import type { Layout } from './layout.ts';
import { pathsSql } from './open/file.ts';
import { MAX_RECORD_BYTES } from './open/limits.ts';
import { pageTimes } from './page-times.ts';
import { trimmed } from './plain.ts';

/** Adds what hooks gave to the layout's table, typed as any other records are. Returns each file's time of capture. */
export async function loadHooked(engine: Engine, layout: Layout, fits: readonly HookFit[]): Promise<Map<number, Date>> {
  const times = await pageTimes(engine, layout, fits);
  const captured = new Map(fits.flatMap(({ file }, i) => (times[i] ? [[file.index, times[i]] as const] : [])));
  const filled = fits.filter(({ rows }) => rows > 0);
  // How a CSV file writes its numbers is decided from that file alone.
  const groups = [filled.filter((fit) => !fit.delimiter), ...filled.filter((fit) => fit.delimiter).map((fit) => [fit])];
  for (const group of groups.filter(({ length }) => length > 0)) {
    await engine.run(stageSql(layout, group, captured));
    if (group[0]?.delimiter) await blankMarks(engine, layout, group[0].file);
    await convert(
      engine,
      layout,
      group.map(({ file }) => file),
      group[0]?.delimiter,
    );
  }
  return captured;
}

function stageSql({ fields }: Layout, fits: readonly HookFit[], captured: ReadonlyMap<number, Date>): string {
  const files = fits.map(({ file }) => file);
  const ofFile = (values: unknown[]): string => `${JSON.stringify(values)}[file_index::INTEGER + 1]`;
  return `
    create or replace table ${TEXTS} as
    with texts as (
      select
        ${fields.map(({ column }, index) => `json[${index + 1}] as ${column}`).join(',\n')},
        ${ofFile(files.map(({ index }) => index))} as _file,
        make_timestamptz(${ofFile(files.map(({ index }) => captured.get(index)?.getTime()))}::BIGINT * 1000) as _captured_at,
        json[${fields.length + 1}] as _problem
      from read_json(
        ${pathsSql(files.map(({ path }) => path))}, format = 'newline_delimited', records = false,
        columns = {json: 'VARCHAR[]'}, maximum_object_size = ${MAX_RECORD_BYTES * 3}
      )
    )

    select * replace (${fields.map(({ column }) => `${trimmed(column)} as ${column}`).join(',\n')}) from texts`;
}
