import { exactly } from '../../lake/sql/decimals.ts';

const INTEGERS = ['tinyint', 'smallint', 'integer', 'bigint'];
const FRACTIONS = ['float', 'real', 'double', 'decimal'];
const TIMESTAMP = /^(\d{4}-\d\d-\d\d) (\d\d:\d\d:\d\d)(\.\d+)?(?: (?:UTC|Z|([+-]\d\d:\d\d)))?$/;

/** `decimal(10,2)` is a `decimal`, and `timestamp(3) with time zone` a `timestamp`. */
function kindOf(type: string): string {
  return type.toLowerCase().replace(/[( ].*/, '');
}

export function isNumeric(type: string): boolean {
  return [...INTEGERS, ...FRACTIONS].includes(kindOf(type));
}

/** The DuckDB type for a column of Athena's. Arrays, maps and rows arrive as text, and stay so. */
export function localType(type: string, scale = 0): string {
  const kind = kindOf(type);
  if (kind === 'decimal') return `decimal(38,${scale})`;
  if (kind === 'timestamp') return 'timestamptz';
  return [...INTEGERS, ...FRACTIONS, 'boolean', 'date'].includes(kind) ? kind : 'varchar';
}

/** Athena sends every value as text. This gives it the form that a local query would. */
export function typedValue(type: string, text: string | undefined): unknown {
  if (text === undefined) return null;
  const kind = kindOf(type);
  if (kind === 'boolean') return text === 'true';
  if (INTEGERS.includes(kind)) return Number.isSafeInteger(Number(text)) ? Number(text) : BigInt(text);
  if (kind === 'decimal') return exactly(text);
  if (FRACTIONS.includes(kind)) return Number.isFinite(Number(text)) ? Number(text) : text;
  const time = kind === 'timestamp' && TIMESTAMP.exec(text);
  if (!time) return text;
  const [, date, clock, fraction = '.', offset = 'Z'] = time;
  return new Date(`${date}T${clock}${fraction.padEnd(4, '0').slice(0, 4)}${offset}`).toISOString();
}
