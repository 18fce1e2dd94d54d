/** A JSON number that a double would respell or round. It computes as a number, and prints as it was written. */
export class ExactNumber extends Number {
  constructor(private readonly digits: string) {
    super(digits);
  }

  override toString(radix?: number): string {
    return radix === undefined ? this.digits : super.toString(radix);
  }
}

/** Whether a value has keys or items. */
export function isContainer(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !(value instanceof Number) && !(value instanceof Date);
}

/** As `JSON.stringify`, but numbers keep their digits. */
export function exactJson(value: unknown): string {
  if (value instanceof Number || typeof value === 'bigint') return String(value);
  if (Array.isArray(value)) return `[${Array.from(value, exactJson).join(',')}]`;
  if (!isContainer(value)) return JSON.stringify(value) ?? 'null';
  const members = Object.entries(value).filter(([, member]) => member !== undefined);
  return `{${members.map(([key, member]) => `${JSON.stringify(key)}:${exactJson(member)}`).join(',')}}`;
}

/** A value as a cell would hold it. */
export function asText(value: unknown): string | null {
  if (typeof value === 'string') return value;
  if (value === null || value === undefined) return null;
  if (value instanceof Date) return value.toJSON() ?? String(value);
  return isContainer(value) ? exactJson(value) : String(value);
}
