import type { Engine } from '../sql/engine.ts';
import { literal } from '../sql/quoting.ts';
import { pathsSql, type TextFile } from './file.ts';
import type { FieldType } from './format.ts';
import type { JsonShape } from './json-recognise.ts';
import { Structure } from './json-structure.ts';
import { jsonPath, type Layout } from './layout.ts';
import { MAX_RECORD_BYTES } from './limits.ts';
import { GIVE_UP, isPlain, plainValue, trimmed, tryQuickly } from './plain.ts';

/** A record whose fields come to more is left to the reader that checks the limits on size and nesting. */
const MAX_UNCHECKED_BYTES = 8192;

/** Reads clean files of one shape in a single scan. At anything else it adds no rows, and returns false. */
export function readCleanJson(engine: Engine, layout: Layout, shape: JsonShape, files: TextFile[]): Promise<boolean> {
  const { fields, recordsAt } = layout;
  // Values are taken as text, because DuckDB's own conversion would read `true` as 1, and 1.5 as 2.
  const record = new Structure();
  const takers = fields.map(({ type, paths }) =>
    paths.map((path) => record.add(path, type === 'json' ? 'JSON' : 'VARCHAR')),
  );
  const strayPage = recordsAt && shape !== 'pages' ? record.add(jsonPath(recordsAt), 'JSON') : undefined;
  const texts = fields.map(({ column }, i) => `coalesce(${takers[i]?.map((take) => take('record'))}) as ${column}`);
  const size = `strlen(concat(${fields.map(({ column }) => column).join(', ')}))`;
  // Left alone, DuckDB sets up storage for each file, which for small files costs more than reading them.
  const manySmall = files.length > 8 && files.every((file) => file.bytes < 2 ** 20);

  return tryQuickly(
    engine,
    `insert into ${layout.table}
    with records as (${recordsSql(layout, shape, files, record)}),

    texts as (
      select ${texts.join(',\n')}, _file, _captured_at, ${strayPage?.('record') ?? 'null'} is not null as _is_page
      from records
    ),

    typed as ${manySmall ? 'materialized' : 'not materialized'} (
      select
        ${fields.map(({ column, type }) => value(column, type, layout.missing)).join(',\n')},
        _file,
        _captured_at,
        case when _is_page or ${size} not between 1 and ${MAX_UNCHECKED_BYTES} then ${GIVE_UP} end
      from texts
    )

    from typed`,
  );
}

function recordsSql({ recordsAt, capturedAt }: Layout, shape: JsonShape, files: TextFile[], record: Structure): string {
  // DuckDB's buffers are twice this size, so it is no larger than it must be.
  const largest = Math.max(...files.map((file) => file.bytes)) + 1024;
  const scan = (structure: Structure): string => `read_json(
    ${pathsSql(files.map((file) => file.path))},
    format = '${shape === 'array' ? 'array' : 'unstructured'}',
    records = false,
    columns = {json: ${literal(structure.type())}},
    maximum_object_size = ${shape === 'pages' ? largest : Math.min(largest, MAX_RECORD_BYTES)}
  )`;
  const file = `[${files.map(({ index }) => index).join(', ')}][file_index::INTEGER + 1]`;
  if (shape !== 'pages' || !recordsAt) {
    return `select ${file} as _file, null as _captured_at, json as record from ${scan(record)}`;
  }

  const page = new Structure();
  const items = page.add(jsonPath(recordsAt), `${record.type()}[]`);
  const time = capturedAt ? page.add(jsonPath(capturedAt), 'VARCHAR') : undefined;
  return `
    select
      ${file} as _file,
      ${time ? value(time('json'), 'timestamp') : 'null'} as _captured_at,
      unnest(${items('json')}) as record
    from ${scan(page)}
    where case when len(${items('json')}) > 0 then true else ${GIVE_UP} end`;
}

function value(text: string, type: FieldType, missing?: readonly string[]): string {
  if (type === 'json') return text;
  if (type === 'string') return plainValue(trimmed(text), type, 'cast');
  return `case when not ${isPlain(text, type, missing)} then ${GIVE_UP} else ${plainValue(text, type, 'cast')} end`;
}
