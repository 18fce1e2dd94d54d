import type { Engine } from '../sql/engine.ts';
import { digitsOf, isDecimal } from '../sql/schema.ts';
import { inFull, withinScale } from './digits.ts';
import type { FieldType } from './format.ts';
import { type LayoutField, sqlType } from './layout.ts';
import { type NumberStyle, numberStyle, withoutSymbol } from './number-style.ts';
import { refusal, type TextFile } from './open/file.ts';

type Mark = NumberStyle['mark'];

/** How many values can be read with only one decimal mark, and how many with either, to different results. */
type Evidence = Readonly<Record<Mark | 'either', number>>;

/** `1.234` is about one or about a thousand. */
export const GROUPED_OR_DECIMAL = String.raw`-?[1-9]\d{0,2}\.\d{3}`;

const MACROS = String.raw`
  -- A typographic minus, a trailing minus and an accountant's brackets all mean a leading minus.
  create or replace temp macro read_sign(text) as
    regexp_replace(replace(text, '−', '-'), '^\(([\d.,].*)\)$|^([\d.,].*)-$', '-\1\2');

  -- The number without its grouping, or null. Groups must be of three digits, or Indian.
  create or replace temp macro read_point(text) as if(
    text ~ '[+-]?(([1-9]\d{0,2}((,\d\d)*,\d{3}|(,\d{3})+|([\pZ''’]\d{3})+)|\d+)(\.\d*)?|\.\d+)([eE][+-]?\d+)?',
    regexp_replace(text, '[,\pZ''’]', '', 'g'),
    null
  );

  create or replace temp macro read_comma(text) as read_point(translate(text, '.,', ',.'));

  create or replace temp macro read_finite(text) as if(isfinite(try_cast(text as DOUBLE)), try_cast(text as DOUBLE), null);`;

export function isNumber(type: FieldType): boolean {
  return type === 'integer' || type === 'long' || type === 'double' || isDecimal(type);
}

/**
 * Decides each irregular column's decimal mark from its own values, or else from the file's other numbers, and returns
 * the SQL that reads it. JSON has only the point, and no grouping, unless the field has a format.
 */
export async function numberReader(
  engine: Engine,
  texts: string,
  fields: readonly LayoutField[],
  irregular: readonly LayoutField[],
  csv: { file: TextFile; delimiter: string } | undefined,
): Promise<(field: LayoutField) => string> {
  const marks = new Map<LayoutField, Mark>();
  const reader = (field: LayoutField): string => {
    const { column, type, format } = field;
    const { mark = marks.get(field) ?? 'point', symbol = '' } = numberStyle(format ?? '') ?? {};
    const text =
      csv || format ? `read_sign(${withoutSymbol(column, symbol)})` : `if(contains(${column}, ','), null, ${column})`;
    return `try_cast(${read(text, type, mark)} as ${sqlType(type)})`;
  };
  if (!irregular.some((field) => isNumber(field.type))) return reader;
  await engine.run(MACROS);
  if (!csv) return reader;

  const evidence = new Map<LayoutField, Evidence>();
  for (const field of fields) {
    if (isNumber(field.type) && !field.format) evidence.set(field, await weigh(engine, texts, field, csv.delimiter));
  }
  const sum = (mark: Mark): number => [...evidence.values()].reduce((total, one) => total + one[mark], 0);
  const ofFile = prevailing({ point: sum('point'), comma: sum('comma'), either: 0 });
  for (const [field, own] of evidence) {
    const isMixed = own.point > 0 && own.comma > 0;
    const mark = prevailing(own) ?? (isMixed ? undefined : ofFile);
    if (mark) marks.set(field, mark);
    else if (isMixed) {
      const cause = `mixes decimal points and decimal commas under ${field.from[0]}`;
      throw refusal(csv.file, cause, 'Write all its numbers one way, without thousands separators');
    } else if (own.either > 0) {
      const cause = `has ambiguous numbers under ${field.from[0]}: in 1,234 or 1.234 the mark may be decimal or for thousands`;
      throw refusal(
        csv.file,
        cause,
        "Save it separated by commas, with decimal points and no thousands separators, or give the field the format '1,234.5' or '1.234,5'",
      );
    }
  }
  return reader;
}

function read(text: string, type: FieldType, mark: Mark): string {
  const number = `read_${mark}(${text})`;
  if (type === 'double') return `read_finite(${number})`;
  return withinScale(inFull(number), isDecimal(type) ? digitsOf(type).scale : 0);
}

/** Where commas separate the cells, `1.234` is what it looks like, unless other values show decimal commas. */
async function weigh(
  engine: Engine,
  texts: string,
  { column, type }: LayoutField,
  delimiter: string,
): Promise<Evidence> {
  // 1,234 with too many decimals for its type is still not shown to be a thousand, as it is among whole numbers.
  const kind = isDecimal(type) ? 'double' : type;
  const { point, comma, either, dotted } = await engine.row<Evidence & { dotted: number }>(`
    with marked as (
      select read_sign(${column}) as text, count(*) as n from ${texts} where regexp_matches(${column}, '[.,]') group by ${column}
    ),

    readings as (
      select
        n,
        ${delimiter === ','} and text ~ '${GROUPED_OR_DECIMAL}' as is_dotted,
        ${read('text', kind, 'point')} is not null as by_point,
        ${read('text', kind, 'comma')} is not null as by_comma
      from marked
    )

    select
      coalesce(sum(n) filter (not is_dotted and by_point and not by_comma), 0) as point,
      coalesce(sum(n) filter (not is_dotted and by_comma and not by_point), 0) as comma,
      coalesce(sum(n) filter (not is_dotted and by_point and by_comma), 0) as either,
      coalesce(sum(n) filter (is_dotted), 0) as dotted
    from readings`);
  return { point: comma > 0 ? point : point + dotted, comma, either };
}

/** A stray value in the other style is that row's problem, and does not put the column in doubt. */
function prevailing({ point, comma }: Evidence): Mark | undefined {
  if (point > comma * 9) return 'point';
  return comma > point * 9 ? 'comma' : undefined;
}
