import type { Engine } from '../sql/engine.ts';
import { literal, literals } from '../sql/quoting.ts';
import { messageOf } from '../support/errors.ts';
import type { FieldType } from './format.ts';
import { sqlType } from './layout.ts';

const DATE = String.raw`\d{4}-\d\d-\d\d`;

/** Values as programs write them. DuckDB's casts take more, and would round `1.5` or read `0x10` and `infinity`. */
const PLAIN: Readonly<Record<Exclude<FieldType, 'string' | 'json'>, string>> = {
  boolean: 'true|false',
  integer: String.raw`-?\d+`,
  long: String.raw`-?\d+`,
  double: String.raw`-?\d{1,30}(\.\d+)?(e-?\d\d?)?`,
  date: DATE,
  timestamp: String.raw`${DATE}[T ]\d\d:\d\d:\d\d(\.\d+)?(Z|[+-](0\d|1[0-4])(:?[0-5]\d)?)?|-?\d{9,14}`,
};

/** Controls, spaces of every width, and the byte-order mark that joined files keep. */
const BLANKS = String.raw`[\x00-\x20\pZ\x{200b}\x{feff}]+`;

/** SQL for a text without blanks at its ends, or null. Looking at the ends first is much quicker than trimming. */
export function trimmed(text: string): string {
  return `case
    when ${text} is null or (${text} >= '!' and ${text} < '~' and ${text}[-1] between '!' and '~') then ${text}
    else nullif(regexp_replace(${text}, '^${BLANKS}|${BLANKS}$', '', 'g'), '')
  end`;
}

/** SQL for whether a text needs no interpreting. */
export function isPlain(text: string, type: FieldType, missing: readonly string[] = []): string {
  if (type === 'string') return 'true';
  if (type === 'json') return `json_valid(${text})`;
  const pattern = new RegExp(`^(${PLAIN[type]})$`);
  const markers = missing.filter((marker) => pattern.test(marker));
  const matches = `regexp_full_match(${text}, ${literal(PLAIN[type])})`;
  return markers.length > 0 ? `(${matches} and ${text} not in (${literals(markers)}))` : matches;
}

/** SQL for the value of a plain text. Where there is none, as on 30 February, `cast` fails and `try_cast` gives null. */
export function plainValue(text: string, type: FieldType, cast: 'cast' | 'try_cast'): string {
  if (type === 'string') return `nfc_normalize(${text})`;
  if (type !== 'timestamp') return `${cast}(${text} as ${sqlType(type)})`;
  return `if(contains(${text}, ':'), ${cast}(${text} as TIMESTAMPTZ), make_timestamptz(${cast}(${text} as BIGINT) * 1000))`;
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
