import { isZone } from '../../../lake/read/time-options.ts';
import { identifier } from '../../../lake/sql/quoting.ts';
import { OFFSET, ZONE } from '../text/hints.ts';
import type { Typed } from './column.ts';

/** A name as SQL that people read should have it: quoted only if it must be. */
export function sqlName(name: string, keywords: ReadonlySet<string>): string {
  return keywords.has(name) ? identifier(name) : name;
}

/** SQL for a local time whose offset is in another column. */
export function derivation(column: Typed, all: readonly Typed[], keywords: ReadonlySet<string>): string | undefined {
  const { guess, profile } = column;
  const name = sqlName(column.name, keywords);
  const isLocal =
    guess.type === 'timestamp' && profile.clock > 0 && profile.offset === 0 && !/utc|gmt/.test(column.name);
  if (!isLocal) return undefined;

  const around = all.filter(({ field, profile: { values } }) => field.isInherited && values > 0);
  const offset = around.find((other) => OFFSET.test(other.name));
  const zone = around.find((other) => ZONE.test(other.name));
  if (offset?.guess.type === 'long') return `${name} - to_${unitOf(offset)}(${offset.name})`;
  if (offset && /^[+-]\d\d:?\d\d$/.test(offset.profile.example)) {
    return `(${name}::timestamp || ${offset.name})::timestamptz`;
  }
  return zone && isZone(zone.profile.example)
    ? `timezone(${sqlName(zone.name, keywords)}, ${name}::timestamp)`
    : undefined;
}

function unitOf({ name, profile }: Typed): string {
  const size = Math.max(profile.greatest, -profile.least);
  return (
    /seconds|minutes|hours/.exec(name)?.[0] ?? (size === 0 || size > 840 ? 'seconds' : size > 14 ? 'minutes' : 'hours')
  );
}
