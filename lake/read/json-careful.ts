import { writeFile } from 'node:fs/promises';
import type { Engine } from '../sql/engine.ts';
import { literal, literals } from '../sql/quoting.ts';
import { convert, TEXTS } from './convert.ts';
import { mayBeRespelled, numbersQuoted } from './json-numbers.ts';
import { type JsonFile, piecesOf } from './json-pages.ts';
import { malformed, parsePiece } from './json-scanner.ts';
import { type JsonPath, jsonPointer, type Layout, type LayoutField, valueAt } from './layout.ts';
import { asUtf8 } from './open/encoding.ts';
import { pathsSql, type Scratch } from './open/file.ts';
import { MAX_RECORD_BYTES } from './open/limits.ts';
import { itemOf, packedAt } from './packed.ts';
import { type Page, pageTimes } from './page-times.ts';
import { trimmed } from './plain.ts';

/**
 * Reads JSON files of any shape and size, by writing their records one to a line for DuckDB to parse.
 * Returns the latest time that each file's pages give, which a page without records leaves in no row.
 */
export async function readAnyJson(
  engine: Engine,
  layout: Layout,
  files: readonly JsonFile[],
  scratch: Scratch,
): Promise<Map<number, Date>> {
  const decoded: JsonFile[] = [];
  for (const file of files) decoded.push({ ...file, ...(await asUtf8(file, scratch)) });
  const pages: Page[] = [];

  function* lines(): Generator<Buffer> {
    let batch = '';
    for (const file of decoded) {
      for (const piece of piecesOf(file, [layout])) {
        if (piece.kind === 'page') {
          const page = parsePiece(file, piece);
          pages.push({ file, time: layout.capturedAt && valueAt(page, layout.capturedAt.paths[0] ?? []) });
          continue;
        }
        if (piece.at !== undefined && piece.at !== layout.recordsAt) continue;
        const page = piece.at === undefined ? 0 : pages.length + 1;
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
  const times = await pageTimes(engine, layout, pages);
  await engine.run(stageSql(layout, path, times));

  const [invalid] = await engine.rows<{ _file: number; _line: number }>(
    `select _file, _line from ${TEXTS} where not _is_valid limit 1`,
  );
  const culprit = files.find((file) => file.index === invalid?._file);
  if (invalid && culprit) throw malformed(culprit, invalid._line);
  await convert(engine, layout, files);
  const latest = new Map<number, Date>();
  for (const [page, { file }] of pages.entries()) {
    const time = times[page];
    if (time && time >= (latest.get(file.index) ?? time)) latest.set(file.index, time);
  }
  return latest;
}

function stageSql(layout: Layout, path: string, times: readonly (Date | null)[]): string {
  const milliseconds = JSON.stringify(times.map((time) => time?.getTime() ?? null));
  const pointers = layout.fields.flatMap((field) => field.paths.map(jsonPointer));
  const exact = layout.fields.filter(({ type }) => type !== 'double' && type !== 'json');
  const respelled = exact.flatMap(({ paths }) =>
    paths.map((path) => mayBeRespelled(`texts[${pointers.indexOf(jsonPointer(path)) + 1}]`)),
  );
  const texts = layout.fields.map((field) => {
    const each = field.paths.map((path) => textAt(field, path, pointers.indexOf(jsonPointer(path)) + 1));
    return `coalesce(${each.join(', ')}) as ${field.column}`;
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

    exact as (
      select
        *,
        case when ${[...respelled, 'false'].join(' or ')}
          then json_extract_string(${numbersQuoted('record')}, [${literals(pointers)}])
        end as spelled
      from extracted
    ),

    named as (
      select
        ${texts.join(',\n')},
        _file,
        _line,
        record is not null as _is_valid,
        make_timestamptz((${literal(milliseconds)}::BIGINT[])[page] * 1000) as _captured_at,
        case
          when not starts_with(record, '{') then 'the record is not a JSON object'
          when list_count(texts) = 0 then 'the record has none of the fields'
        end as _problem
      from exact
    )

    select * replace (${layout.fields.map(({ column }) => `${trimmed(column)} as ${column}`).join(',\n')}) from named`;
}

/** SQL for a field's text at one of its paths, which is at this position in `texts` and in `spelled`. */
function textAt({ type }: LayoutField, path: JsonPath, position: number): string {
  const json = (at: JsonPath): string => `(record -> ${literal(jsonPointer(at))})`;
  if (type === 'json') return `nullif(${json(path)}, 'null')::VARCHAR`;
  const text = `texts[${position}]`;
  const { paths = [], item = 0 } = packedAt(path) ?? {};
  const unpacked = paths.map(
    (at) => `if(starts_with(${json(at)}, '"'), ${itemOf(`(${json(at)} ->> '$')`, item)}, null)`,
  );
  return `case
    when ${text} is null then coalesce(${[...unpacked, 'null'].join(', ')})
    when ${text} = '' or if(${text} = 'NaN', ${json(path)} = 'NaN', false) then null
    when spelled is null or ${text}[1] in ('{', '[') then ${text}
    else spelled[${position}]
  end`;
}
