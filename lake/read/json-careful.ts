import { writeFile } from 'node:fs/promises';
import type { Engine } from '../sql/engine.ts';
import { literal, literals } from '../sql/quoting.ts';
import { convert, TEXTS } from './convert.ts';
import { asUtf8 } from './encoding.ts';
import { pathsSql, type Scratch, type TextFile } from './file.ts';
import { malformed, parsePiece, scanJson } from './json-scanner.ts';
import { jsonPath, jsonPointer, type Layout } from './layout.ts';
import { MAX_RECORD_BYTES } from './limits.ts';
import { trimmed } from './plain.ts';

/**
 * Reads JSON files of any shape and size, by writing their records one to a line for DuckDB to parse.
 * Returns the latest time that each file's pages give, which a page without records leaves in no row.
 */
export async function readAnyJson(
  engine: Engine,
  layout: Layout,
  files: readonly TextFile[],
  scratch: Scratch,
): Promise<Map<number, Date>> {
  const decoded: TextFile[] = [];
  for (const file of files) decoded.push(await asUtf8(file, scratch));
  const pageTimes: (number | null)[] = [];
  const latest = new Map<number, Date>();

  function* lines(): Generator<Buffer> {
    let batch = '';
    for (const file of decoded) {
      for (const piece of scanJson(file, [layout.recordsAt ?? []].flat())) {
        if (piece.kind === 'page') {
          const time = timeOf(parsePiece(file, piece), layout.capturedAt);
          pageTimes.push(time?.getTime() ?? null);
          if (time && time >= (latest.get(file.index) ?? time)) latest.set(file.index, time);
          continue;
        }
        const page = piece.at === undefined ? 0 : pageTimes.length + 1;
        batch += `${file.index}\t${piece.line}\t${page}\t${piece.text.replace(/[\t\n\r]/g, ' ')}\n`;
        if (batch.length < 2 ** 20) continue;
        yield Buffer.from(batch, 'latin1');
        batch = '';
      }
    }
    yield Buffer.from(batch, 'latin1');
  }
  const path = scratch.path();
  await writeFile(path, lines());
  await engine.run(stageSql(layout, path, pageTimes));

  const [invalid] = await engine.rows<{ _file: number; _line: number }>(
    `select _file, _line from ${TEXTS} where not _is_valid limit 1`,
  );
  const culprit = files.find((file) => file.index === invalid?._file);
  if (invalid && culprit) throw malformed(culprit, invalid._line);
  await convert(engine, layout, files);
  return latest;
}

function stageSql(layout: Layout, path: string, pageTimes: readonly (number | null)[]): string {
  const pointers = layout.fields.flatMap((field) => field.paths.map(jsonPointer));
  const texts = layout.fields.map(({ type, paths, column }) => {
    const each = paths.map(jsonPointer).map((pointer) => {
      const position = pointers.indexOf(pointer) + 1;
      return type === 'json' ? `nullif(record -> ${literal(pointer)}, 'null')::VARCHAR` : `texts[${position}]`;
    });
    return `coalesce(${each.join(', ')}) as ${column}`;
  });
  return `
    create or replace table ${TEXTS} as
    with records as (
      select _file, _line, page, if(json_valid(record), record, null) as record
      from read_csv(
        ${pathsSql([path])}, auto_detect = false, header = false, delim = '\t', quote = '', escape = '',
        columns = {_file: 'INTEGER', _line: 'BIGINT', page: 'INTEGER', record: 'VARCHAR'},
        max_line_size = ${MAX_RECORD_BYTES + 100}, buffer_size = ${MAX_RECORD_BYTES * 2}
      )
    ),

    extracted as (
      select *, json_extract_string(record, [${literals(pointers)}]) as texts from records
    ),

    named as (
      select
        ${texts.join(',\n')},
        _file,
        _line,
        record is not null as _is_valid,
        make_timestamptz((${literal(JSON.stringify(pageTimes))}::BIGINT[])[page] * 1000) as _captured_at,
        case
          when not starts_with(record, '{') then 'the record is not a JSON object'
          when list_count(texts) = 0 then 'the record has none of the fields'
        end as _problem
      from extracted
    )

    select * replace (${layout.fields.map(({ column }) => `${trimmed(column)} as ${column}`).join(',\n')}) from named`;
}

/** When a page says it was made, if it says so in epoch milliseconds or ISO 8601. */
function timeOf(page: unknown, capturedAt: string | undefined): Date | undefined {
  if (capturedAt === undefined) return undefined;
  const value = jsonPath(capturedAt).reduce((parent, step) => (parent as Record<string, unknown> | null)?.[step], page);
  if (typeof value !== 'string' && typeof value !== 'number') return undefined;
  const text = String(value).trim();
  if (/^-?\d{9,14}$/.test(text)) return new Date(Number(text));
  const [, date, clock = '00:00', offset = 'Z'] =
    /^(\d{4}-\d\d-\d\d)(?:[T ]([\d:.]+)(Z|[+-][\d:]+)?)?$/.exec(text) ?? [];
  const time = new Date(`${date}T${clock}${offset.length === 3 ? `${offset}:00` : offset}`);
  return date === undefined || Number.isNaN(time.getTime()) ? undefined : time;
}
