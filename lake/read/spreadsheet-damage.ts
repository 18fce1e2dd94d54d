import type { Engine } from '../sql/engine.ts';
import { count } from '../support/words.ts';
import type { LayoutField, NotedFile } from './layout.ts';
import { refusal } from './open/file.ts';

/**
 * Long numbers as spreadsheets shorten them: to six digits in Excel, to fifteen in LibreOffice, and Excel's once more
 * after R has rewritten them. In JSON, programs write round numbers with an exponent too, so it takes more to be sure.
 */
function shortened(isCsv: boolean): string {
  const excel = String.raw`${isCsv ? String.raw`(\.\d{1,5})?` : String.raw`\.\d{3,5}`}E\+0?(0[89]|1\d|2[01])`;
  const libreOffice = String.raw`\.\d{6,14}E\+0?(1[5-9]|2[01])`;
  return `-?[1-9](${[excel, libreOffice, ...(isCsv ? [String.raw`\.\d{4,5}e\+1[1-9]`] : [])].join('|')})`;
}

/** SQL for whether a text is a number that has lost digits. A double is approximate anyway, so it is never asked. */
export function lostDigits(text: string, isCsv: boolean): string {
  return `if(contains(${text}, '+'), regexp_full_match(replace(${text}, ',', '.'), '${shortened(isCsv)}'), false)`;
}

export function needsEveryDigit({ type }: LayoutField): boolean {
  return !['double', 'boolean', 'json'].includes(type);
}

/** SQL for whether a text column needs a closer look. */
export function mayBeDamaged(text: string, isCsv: boolean): string {
  return isCsv ? `(${lostDigits(text, true)} or ends_with(${text}, '.0'))` : lostDigits(text, false);
}

const GET_IT_AGAIN =
  'The digits cannot be recovered: use the original file, or open it with that column as text and save it again';

interface Evidence {
  readonly _file: number;
  readonly total: number;
  readonly blanks: number;
  readonly lost: number;
  /** Numbers with an exponent that no long whole number has. They show a column of measurements. */
  readonly measured: number;
  /** Whole numbers that end in `.0`, and the longest of them. */
  readonly floated: number;
  readonly longest: number;
}

/**
 * Refuses a file in which most of a typed column has lost digits, and returns the SQL that reads a text column. There a
 * value that lost digits is null, and whole numbers lose the `.0` that pandas gives them in a column with blanks.
 */
export async function textReader(
  engine: Engine,
  texts: string,
  irregular: readonly LayoutField[],
  files: readonly NotedFile[],
  isCsv: boolean,
): Promise<(field: LayoutField) => string> {
  const repairs = new Map<LayoutField, string[]>();
  for (const field of irregular.filter(needsEveryDigit)) {
    const { column, from, type } = field;
    const cases: string[] = [];
    repairs.set(field, cases);
    for (const evidence of await engine.rows<Evidence>(evidenceSql(texts, field, isCsv))) {
      const { _file, total, blanks, lost, measured, floated, longest } = evidence;
      const file = files.find(({ index }) => index === _file);
      if (!file) continue;
      const cause = `has ${count(lost, 'value')} under ${from[0]} that a spreadsheet shortened to the form 1.23457E+11`;
      if (type !== 'string') {
        if (lost > total / 2) throw refusal(file, cause, GET_IT_AGAIN);
      } else if (lost > 0 && measured === 0) {
        file.warnings?.push(`${file.name} ${cause}, read as null. ${GET_IT_AGAIN}.`);
        cases.push(`when _file = ${_file} and ${lostDigits(column, isCsv)} then null`);
      } else if (isCsv && floated === total && blanks > 0 && longest >= 6) {
        cases.push(`when _file = ${_file} then ${column}[:-3]`);
      }
    }
  }
  return (field) => {
    const cases = repairs.get(field) ?? [];
    return cases.length > 0 ? `case ${cases.join(' ')} else ${field.column} end` : field.column;
  };
}

function evidenceSql(texts: string, { column }: LayoutField, isCsv: boolean): string {
  return String.raw`
    select
      _file,
      count(${column}) as total,
      count(*) - count(${column}) as blanks,
      count(*) filter (${lostDigits(column, isCsv)}) as lost,
      count(*) filter (${column} ~ '-?\d[.,]\d+E(-\d+|\+0[0-7])') as measured,
      count(*) filter (${column} ~ '\d+\.0') as floated,
      max(length(${column})) as longest
    from ${texts}
    group by _file`;
}
