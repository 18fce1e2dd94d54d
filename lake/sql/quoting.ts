/** A value that can be written into SQL. */
export type SqlValue = string | number | boolean | Date | null | undefined;

/** Quotes a name, so that any text is safe as an identifier. */
export function identifier(name: string): string {
  return `"${name.replaceAll('"', '""')}"`;
}

/** Quotes a value, so that any text stays text. */
export function literal(value: SqlValue): string {
  if (value === null || value === undefined) return 'null';
  if (value instanceof Date) return `timestamptz '${value.toISOString()}'`;
  if (typeof value !== 'string') return String(value);
  // DuckDB's parser stops at a NUL, wherever it stands.
  const quoted = `'${value.replaceAll("'", "''")}'`;
  return value.includes('\0') ? `(${quoted.replaceAll('\0', "' || chr(0) || '")})` : quoted;
}

export function identifiers(names: readonly string[]): string {
  return names.map(identifier).join(', ');
}

export function literals(values: readonly SqlValue[]): string {
  return values.map(literal).join(', ');
}
