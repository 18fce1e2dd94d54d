import { type Layout, listOf, nameKey } from './layout.ts';
import type { RawFile } from './open/file.ts';

/** A file that lacks a field, and has something that nothing reads, may well have that field under another name. */
export function unreadWarning(
  file: RawFile,
  layout: Layout,
  lacking: readonly string[],
  unread: readonly string[],
): string[] {
  const ignored = new Set(layout.ignore?.map(nameKey));
  const isIgnored = (name: string): boolean => [name, ...name.split('.')].some((key) => ignored.has(nameKey(key)));
  const others = unread.filter((name) => !isIgnored(name));
  const absent = layout.fields.filter(({ name }) => lacking.includes(name)).map(({ from }) => from[0]);
  if (absent.length === 0 || others.length === 0) return [];
  // Keys can be data too, so only those that look like names are shown.
  const shown = others.filter((name) => /^[\p{L}_@][\p{L}\p{N}_ .()[\]%/°-]{0,60}$/u.test(name) && !/\d{5}/.test(name));
  const names = shown.length < others.length ? [...shown, `${others.length - shown.length} with other names`] : shown;
  return [
    `${file.name} lacks ${listOf(absent, 20)}, and nothing reads its ${listOf(names, 20)}. ` +
      `If one stands for the other, rename it or add it to the field's "from". If not, list it in records.ignore.`,
  ];
}
