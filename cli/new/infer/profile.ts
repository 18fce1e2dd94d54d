import type { Engine } from '../../../lake/sql/engine.ts';
import { identifier, literal, literals } from '../../../lake/sql/quoting.ts';

/** What publishers write where they have no number or date. */
const MARKS = 'na n/a null none nil nan n.a. #n/a (na) (x) \\n - -- – — . .. ... … : ? * ** *** (d) (s)'.split(' ');

const CLOCK = String.raw`(T|,?\pZ+)\d\d?:\d\d(:\d\d([.,]\d+)?)?\pZ*([ap]m)?\pZ*(Z|UTC|GMT)?([+-]\d\d(:?\d\d)?)?`;
const MONTH = '(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*';
const NAMED_DAY = String.raw`([a-z]+,? )?(\d\d?[- ]${MONTH}[- ,]+|${MONTH}\.? \d\d?,? )(\d\d|\d{4})`;

/** A currency, or the percent sign. */
const SYMBOL = String.raw`[A-Z]{0,2}\p{Sc}|%|USD|EUR|GBP|CHF|kr|zł|Kč`;

/** A number that may have grouping, a symbol and an accountant's sign. */
function dressed(group: string, mark: string): string {
  const digits = String.raw`(\d+|[1-9]\d{0,2}([${group}\pZ'’]\d\d\d?)*[${group}\pZ'’]\d{3})(${mark}\d+)?|${mark}\d+`;
  return String.raw`[-+−(]?((${SYMBOL})\pZ?)?[-(]?(${digits})(\pZ?(${SYMBOL}))?[-)]?`;
}

/** The ways of writing a value that are told apart, in any case of letters. */
const FORMS = {
  boolean: 'true|false|yes|no',
  whole: String.raw`-?\d+`,
  padded: String.raw`[+-]?0\d+([.,]\d+)?|\+\d{7,}`,
  plain: String.raw`[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d{1,3})?`,
  exponent: String.raw`.*\de[+-]?\d+`,
  byPoint: dressed(',', String.raw`\.`),
  byComma: dressed(String.raw`\.`, ','),
  endsInZero: String.raw`.*[.,]\d*0`,
  month: String.raw`\d{4}-(0[1-9]|1[0-2])`,
  compactDay: String.raw`(19|20)\d\d(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])`,
  day: String.raw`(\d{4}[-/.]\d\d?[-/.]\d\d?|${NAMED_DAY})(${CLOCK})?`,
  localDay: String.raw`(\d\d?[-/.]\d\d?[-/.]\d{4}|\d\d?/\d\d?/\d\d)(${CLOCK})?`,
  dayFirst: String.raw`(1[3-9]|[23]\d)[-/.].*`,
  monthFirst: String.raw`\d\d?[-/.](1[3-9]|[23]\d)[-/.].*`,
  clock: `.*${CLOCK}`,
  offset: String.raw`.*:\d\d.*(Z|UTC|GMT|[+-]\d\d(:?\d\d)?)`,
};

export type Form = keyof typeof FORMS;

/** What a column's texts look like, over the whole sample. The counts are of different values, without the marks. */
export interface Profile extends Readonly<Record<Form, number>> {
  readonly values: number;
  /** The rows that have one of them. */
  readonly present: number;
  readonly marks: readonly string[];
  /** The different currency or percent signs that they have. */
  readonly symbols: readonly string[];
  readonly example: string;
  readonly shortest: number;
  readonly longest: number;
  readonly least: number;
  readonly greatest: number;
  /** The fewest and the most digits after the decimal mark. */
  readonly leastScale: number;
  readonly scale: number;
  /** The most after a last point, and after a last comma. */
  readonly pointScale: number;
  readonly commaScale: number;
  /** The most digits in all, without the zeros at either end. */
  readonly digits: number;
  /** The most before a decimal point or comma. */
  readonly wholeDigits: number;
}

export function profile(engine: Engine, table: string, column: string): Promise<Profile> {
  const forms = Object.entries(FORMS).map(
    ([form, pattern]) => `count(*) filter (regexp_full_match(text, ${literal(pattern)}, 'i')) as ${identifier(form)}`,
  );
  return engine.row<Profile>(String.raw`
    with texts as (
      select ${identifier(column)} as text, lower(${identifier(column)}) in (${literals(MARKS)}) as is_mark, count(*) as n
      from ${table}
      group by ${identifier(column)}
    ),

    present as (
      select
        text,
        n,
        try_cast(text as double) as number,
        length(regexp_extract(text, '[.,](\d+)\D*$', 1)) as scale,
        regexp_extract(text, ${literal(SYMBOL)}) as symbol
      from texts
      where not is_mark
    )

    select
      count(*) as values,
      coalesce(sum(n), 0) as present,
      (select coalesce(list(text order by text), []) from texts where is_mark) as marks,
      coalesce(list(distinct symbol) filter (symbol <> ''), []) as symbols,
      coalesce(min(text), '') as example,
      min(length(text)) as shortest,
      max(length(text)) as longest,
      min(number) as least,
      max(number) as greatest,
      min(scale) as "leastScale",
      max(scale) as scale,
      coalesce(max(scale) filter (regexp_matches(text, '\.\d+\D*$')), 0) as "pointScale",
      coalesce(max(scale) filter (regexp_matches(text, ',\d+\D*$')), 0) as "commaScale",
      max(length(trim(regexp_replace(text, '\D', '', 'g'), '0'))) as digits,
      max(length(regexp_replace(text, '\D', '', 'g')) - scale) as "wholeDigits",
      ${forms.join(',\n')}
    from present`);
}
