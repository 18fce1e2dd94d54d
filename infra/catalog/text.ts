import { DatasetError } from '../../lake/support/errors.ts';

/** Glue and Athena refuse a description that is too long, spans lines, or holds what XML could not. */
export function fitted(text: string, bytes: number): string {
  const line = text.replace(/[\s\p{Cc}\p{Cs}\uFFFE\uFFFF]+/gu, ' ').trim();
  if (Buffer.byteLength(line) <= bytes) return line;
  // This stops before a character that does not fit whole.
  const { read } = new TextEncoder().encodeInto(line, new Uint8Array(bytes - 3));
  return `${line.slice(0, read)}...`;
}

/** For a name or a query, which cannot be cut to fit. */
export function checked(text: string, bytes: number, what: string): string {
  const length = Buffer.byteLength(text);
  if (length === 0) throw new DatasetError(`${what} is empty, which AWS refuses. Write one.`);
  if (length > bytes) throw new DatasetError(`${what} is ${length} bytes long, and AWS allows ${bytes}. Shorten it.`);
  return text;
}
