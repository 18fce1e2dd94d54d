import type { Engine } from '../sql/engine.ts';
import { literal, literals } from '../sql/quoting.ts';
import { isDecimal } from '../sql/schema.ts';
import { mayBeRespelled } from './json-numbers.ts';
import type { JsonShape } from './json-recognise.ts';
import { Structure } from './json-structure.ts';
import { jsonPath, type Layout, type LayoutField, missingIn, sqlType } from './layout.ts';
import { pathsSql, type TextFile } from './open/file.ts';
import { MAX_RECORD_BYTES } from './open/limits.ts';
import { GIVE_UP, isPlain, plainValue, trimmed, tryQuickly } from './plain.ts';
import { lostDigits } from './spreadsheet-damage.ts';
import { isTime } from './times.ts';

/** A record whose fields come to more is left to the reader that checks the limits on size and nesting. */
const MAX_UNCHECKED_BYTES = 8192;

/** Reads clean files of one shape in a single scan. At anything else it adds no rows, and returns false. */
export async function readCleanJson(
  engine: Engine,
  layout: Layout,
  shape: JsonShape,
  files: TextFile[],
): Promise<boolean> {
  const attempt = (withQuotes: (field: LayoutField) => boolean): Promise<boolean> =>
    tryQuickly(engine, insertSql(layout, shape, files, withQuotes));
  // Only its quotes tell "1.10" from a number that DuckDB has respelled. Seeing them is slower, and text seldom needs it.
  if (await attempt(({ type }) => isDecimal(type))) return true;
  return (
    layout.fields.some(({ type }) => type === 'string') && attempt(({ type }) => isDecimal(type) || type === 'string')
  );
}

function insertSql(
  layout: Layout,
  shape: JsonShape,
  files: TextFile[],
  withQuotes: (field: LayoutField) => boolean,
): string {
  const { fields, recordsAt } = layout;
  // Values are taken as text, because DuckDB's own conversion would read `true` as 1, and 1.5 as 2.
  const record = new Structure();
  const takers = fields.map((field) =>
    field.paths.map((path) => record.add(path, field.type === 'json' || withQuotes(field) ? 'JSON' : 'VARCHAR')),
  );
  const strayPage = recordsAt && shape !== 'pages' ? record.add(jsonPath(recordsAt), 'JSON') : undefined;
  const texts = fields.map((field, i) => {
    // A blank text gives way to the next path.
    const blank = field.type === 'string' && field.paths.length > 1 && (withQuotes(field) ? `'""'` : "''");
    const taken = `coalesce(${takers[i]?.map((take) => (blank ? `nullif(${take('record')}, ${blank})` : take('record')))})`;
    if (!withQuotes(field)) return `${taken} as ${field.column}`;
    const text = `(${taken} ->> '$')`;
    const isUnsafe = `${mayBeRespelled(`${taken}::VARCHAR`)} or ${lostDigits(text, false)}`;
    return `if(${isUnsafe}, ${GIVE_UP}, ${text}) as ${field.column}`;
  });
  const values = fields.map((field) => {
    const typed = value(field.column, field, missingIn(field, layout));
    return field.type === 'string' && !withQuotes(field)
      ? `if(${mayBeRespelled(field.column)}, ${GIVE_UP}, ${typed})`
      : typed;
  });
  const size = `strlen(concat(${fields.map(({ column }) => column).join(', ')}))`;
  // Left alone, DuckDB sets up storage for each file, which for small files costs more than reading them.
  const manySmall = files.length > 8 && files.every((file) => file.bytes < 2 ** 20);

  return `
    insert into ${layout.table}
    with records as (${recordsSql(layout, shape, files, record)}),

    texts as (
      select ${texts.join(',\n')}, _file, _captured_at, ${strayPage?.('record') ?? 'null'} is not null as _is_page
      from records
    ),

    typed as ${manySmall ? 'materialized' : 'not materialized'} (
      select
        ${values.join(',\n')},
        _file,
        _captured_at,
        case when _is_page or ${size} not between 1 and ${MAX_UNCHECKED_BYTES} then ${GIVE_UP} end
      from texts
    )

    from typed`;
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
  const time = capturedAt && page.add(capturedAt.paths[0] ?? [], 'VARCHAR');
  return `
    select
      ${file} as _file,
      ${time ? value(time('json'), capturedAt) : 'null'} as _captured_at,
      unnest(${items('json')}) as record
    from ${scan(page)}
    where case when len(${items('json')}) > 0 then true else ${GIVE_UP} end`;
}

function value(text: string, field: LayoutField, missing: readonly string[] = []): string {
  if (field.type === 'json') return text;
  if (field.type === 'string') {
    const plain = plainValue(trimmed(text), field);
    return missing.length > 0 ? `if(${plain} in (${literals(missing)}), null, ${plain})` : plain;
  }
  // Where a plain number is out of range, the cast fails, which gives up too.
  const typed = isTime(field)
    ? `coalesce(${plainValue(text, field)}, if(${text} is null, null, ${GIVE_UP}))`
    : `${text}::${sqlType(field.type)}`;
  return `if(not ${isPlain(text, field, missing)}, ${GIVE_UP}, ${typed})`;
}
