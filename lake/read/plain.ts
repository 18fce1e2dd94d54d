import type { Engine } from '../sql/engine.ts';
import { literal, literals } from '../sql/quoting.ts';
import { digitsOf, isDecimal } from '../sql/schema.ts';
import { messageOf } from '../support/errors.ts';
import { type LayoutField, sqlType } from './layout.ts';
import { isTime, timePattern, timeValue } from './times.ts';

/** Values as programs write them. DuckDB's casts take more, and would round `1.5` or read `0x10` and `infinity`. */
function plainPattern(field: LayoutField): string {
  const { type } = field;
  if (type === 'boolean') return 'true|false';
  if (type === 'double') return String.raw`-?\d{1,30}(\.\d+)?(e-?\d\d?)?`;
  if (type === 'date' || type === 'timestamp') return timePattern(field);
  if (!isDecimal(type)) return String.raw`-?\d+`;
  const { precision, scale } = digitsOf(type);
  return String.raw`-?${precision > scale ? String.raw`\d{1,${precision - scale}}` : '0'}(\.\d{0,${scale}}0*)?`;
}

/** Controls, spaces of every width, and the byte-order mark that joined files keep. */
const BLANKS = String.raw`[\x00-\x20\pZ\x{200b}\x{feff}]+`;

/** SQL for a text without blanks at its ends, or null. Looking at the ends first is much quicker than trimming. */
export function trimmed(text: string): string {
  return `case
    when ${text} >= '!' and ${text} < '~' and ${text}[-1] between '!' and '~' then ${text}
    when ${text} <> '' then nullif(regexp_replace(${text}, '^${BLANKS}|${BLANKS}$', '', 'g'), '')
  end`;
}

/** SQL for whether a text needs no interpreting. */
export function isPlain(text: string, field: LayoutField, missing: readonly string[] = []): string {
  if (field.type === 'string') return 'true';
  if (field.type === 'json') return `json_valid(${text})`;
  if (field.format && !isTime(field)) return `(${text} is null)`;
  const pattern = plainPattern(field);
  const markers = missing.filter((marker) => new RegExp(`^(${pattern})$`, 'u').test(marker));
  const matches = `regexp_full_match(${text}, ${literal(pattern)})`;
  return markers.length > 0 ? `(${matches} and ${text} not in (${literals(markers)}))` : matches;
}

/** SQL for the value of a plain text. It is null where there is none, as on 30 February. */
export function plainValue(text: string, field: LayoutField): string {
  if (field.type === 'string') return `nfc_normalize(${text})`;
  if (field.type === 'date' || field.type === 'timestamp') return timeValue(text, field);
  return `try_cast(${text} as ${sqlType(field.type)})`;
}

/** SQL that abandons a statement run by `tryQuickly`. */
export const GIVE_UP = "error('irregular')";

/**
 * Runs a statement that assumes clean input, and says whether it held. DuckDB's error is dropped because it quotes
 * the input; the careful reading that follows finds the cause, or meets the same shortage of memory and reports it.
 */
export async function tryQuickly(engine: Engine, sql: string): Promise<boolean> {
  try {
    await engine.run(sql);
    return true;
  } catch (error) {
    const input =
      /^(Failed to [\w ]+: )?(Invalid Input|Conversion|Parameter Not Allowed|Not implemented|Out of Range|Out of Memory) Error/i;
    if (input.test(messageOf(error))) return false;
    throw error;
  }
}
