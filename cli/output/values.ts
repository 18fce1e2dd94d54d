import { Digits } from '../../lake/sql/decimals.ts';

export function asText(value: unknown): string {
  return typeof value === 'object' ? asJson(value) : String(value);
}

/** `JSON.stringify`, but an integer or a decimal too long for a number keeps every digit. */
export function asJson(value: unknown): string {
  if (typeof value === 'bigint' || value instanceof Digits) return String(value);
  if (value === null || typeof value !== 'object') return JSON.stringify(value);
  if (Array.isArray(value)) return `[${value.map(asJson).join(',')}]`;
  return `{${Object.entries(value)
    .map(([name, inner]) => `${JSON.stringify(name)}:${asJson(inner)}`)
    .join(',')}}`;
}
