/**
 * SQL for whether a text may be a JSON number that DuckDB passed through a double, which turns 1.10 into 1.1 and drops
 * digits past the seventeenth. Whole numbers of any length come through as they were written. Python's NaN
 * comes through as text. A double has one digit before an exponent and at most three in it, which spares ids like 7000e123.
 */
export function mayBeRespelled(text: string): string {
  return String.raw`case
    when ${text} >= ':' then ${text} = 'NaN'
    when contains(${text}, '.') or contains(${text}, 'e') then ${text} ~ '(?i)-?(\d+\.\d+(e[+-]?\d+)?|\de[+-]?\d{1,3})'
  end`;
}

/** SQL for a JSON text with quotes around each number that has a point or an exponent. Valid JSON holds no \x01. */
export function numbersQuoted(json: string): string {
  const stringOrNumber = String.raw`("(?:[^"\\]|\\.)*")|(-?\d+[.eE][\d.eE+-]*)`;
  const marked = String.raw`regexp_replace(${json}, '${stringOrNumber}', '\1' || chr(1) || '\2' || chr(1), 'g')`;
  return `replace(replace(${marked}, chr(1) || chr(1), ''), chr(1), '"')`;
}
