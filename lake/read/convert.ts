import type { Engine } from '../sql/engine.ts';
import { literals } from '../sql/quoting.ts';
import { dateReader } from './dates.ts';
import { checkEpochs } from './epochs.ts';
import { type Layout, type LayoutField, missingIn, type NotedFile } from './layout.ts';
import { GROUPED_OR_DECIMAL, isNumber, numberReader } from './numbers.ts';
import { refusal, type TextFile } from './open/file.ts';
import { isPlain, plainValue } from './plain.ts';
import { expected, problem } from './problems.ts';
import { lostDigits, mayBeDamaged, needsEveryDigit, textReader } from './spreadsheet-damage.ts';
import { isTime } from './times.ts';

/** Records on their way to a raw table: each field as trimmed text, with `_file`, `_captured_at` and `_problem`. */
export const TEXTS = 'raw._texts';

/** Moves the records in `TEXTS` to the layout's table, typed. `delimiter` is given for one CSV file, and not for JSON. */
export async function convert(
  engine: Engine,
  layout: Layout,
  files: readonly NotedFile[],
  delimiter?: string,
): Promise<void> {
  const { fields } = layout;
  const isCsv = delimiter !== undefined;
  const present = fields.map((field) => `${unlessMissing(field, missingIn(field, layout, isCsv))} as ${field.column}`);
  const texts = `(select ${present.join(', ')}, _file, _captured_at, _problem from ${TEXTS})`;

  // Interpreting is slow, so it is kept for the columns that need it.
  const needs = fields.map((field) => {
    const { column, type } = field;
    if (type === 'string') return `bool_or(${mayBeDamaged(column, isCsv)})`;
    const mayBeGrouped = isNumber(type) && isCsv && delimiter !== ',';
    return `bool_or(not ${isPlain(column, field)} ${mayBeGrouped ? `or ${column} ~ '${GROUPED_OR_DECIMAL}'` : ''})`;
  });
  const { flags } = await engine.row<{ flags: boolean[] }>(`select [${needs.join(', ')}] as flags from ${texts}`);
  const irregular = fields.filter((_, index) => flags[index]);
  const [file] = files;
  const text = await textReader(engine, texts, irregular, files, isCsv);
  const number = await numberReader(
    engine,
    texts,
    fields,
    irregular,
    file && delimiter ? { file, delimiter } : undefined,
  );
  await checkEpochs(engine, texts, irregular, files);
  const date = await dateReader(engine, texts, irregular, files);

  const interpreted = (field: LayoutField): string => {
    const { column, type } = field;
    if (isNumber(type)) return number(field);
    if (isTime(field)) return date(field);
    return type === 'boolean' ? `try_cast(${column} as BOOLEAN)` : `if(json_valid(${column}), ${column}, null)`;
  };
  const value = (field: LayoutField): string => {
    if (field.type === 'string' || !irregular.includes(field)) return plainValue(text(field), field);
    return needsEveryDigit(field)
      ? `if(${lostDigits(field.column, isCsv)}, null, ${interpreted(field)})`
      : interpreted(field);
  };
  const problems = fields.flatMap((field, index) =>
    field.type === 'string'
      ? []
      : `if(${field.column} is not null and _value${index} is null, ${problem(field, isCsv)}, null)`,
  );
  await engine.run(`
    insert into ${layout.table}
    select
      ${fields.map((_, index) => `_value${index}`).join(', ')},
      _file,
      _captured_at,
      coalesce(_problem, nullif(concat_ws('; ', null, ${[...problems, 'null'].join(',\n')}), ''))
    from (select *, ${fields.map((field, index) => `${value(field)} as _value${index}`).join(',\n')} from ${texts})`);

  if (file && delimiter)
    await refuseUnreadableColumns(
      engine,
      layout,
      file,
      texts,
      irregular.filter(({ type }) => type !== 'string'),
    );
  await engine.run(`drop table ${TEXTS}`);
}

function unlessMissing({ column, type }: LayoutField, missing: readonly string[]): string {
  if (type === 'string' || type === 'json') {
    return missing.length > 0 ? `if(${column} in (${literals(missing)}), null, ${column})` : column;
  }
  // Most values are too long to be a mark, which is much quicker to see.
  const longest = Math.max(0, ...missing.map((mark) => Buffer.byteLength(mark)));
  return `case
    when strlen(${column}) > ${longest} then ${column}
    when lower(${column}) not in (${literals(['', ...missing])}) then ${column}
  end`;
}

/** A column in which next to nothing can be read is declared wrongly, or is not the one that its header says. */
async function refuseUnreadableColumns(
  engine: Engine,
  layout: Layout,
  file: TextFile,
  texts: string,
  fields: readonly LayoutField[],
): Promise<void> {
  for (const field of fields) {
    const { column, from } = field;
    const { present, read } = await engine.row<{ present: number; read: number }>(`
      select
        (select count(${column}) from ${texts}) as present,
        (select count(${column}) from ${layout.table} where _file = ${file.index}) as read`);
    if (present < 3 || read > present / 10) continue;
    const cause = `has ${present - read} of ${present} values under ${from[0]} that are not ${expected(field)}`;
    throw refusal(
      file,
      cause,
      `Correct them, or the declaration of the field ${field.name}. If they belong to another column, move them there`,
    );
  }
}
