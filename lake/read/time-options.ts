import type { TimeUnit } from './format.ts';

/** Each unit as a power of ten: a second has 10³ milliseconds. */
export const UNITS: Readonly<Record<TimeUnit, number>> = {
  s: 0,
  ms: 3,
  us: 6,
  ns: 9,
  seconds: 0,
  milliseconds: 3,
  microseconds: 6,
  nanoseconds: 9,
};

/** The minutes east of UTC, if the zone is a fixed offset. */
export function offsetOf(zone = 'UTC'): number | undefined {
  if (/^(UTC|GMT|Z)$/.test(zone)) return 0;
  const [, sign, hours, minutes = 0] = /^([+-])(0\d|1[0-4])(?::?([0-5]\d))?$/.exec(zone) ?? [];
  return sign ? Number(`${sign}1`) * (Number(hours) * 60 + Number(minutes)) : undefined;
}

/** Abbreviations are not zones: to ICU, BST is Bangladesh. */
export function isZone(zone: unknown): boolean {
  if (typeof zone !== 'string') return false;
  if (offsetOf(zone) !== undefined) return true;
  try {
    new Intl.DateTimeFormat('en', { timeZone: zone });
    return zone.includes('/');
  } catch {
    return false;
  }
}

const TWO_DIGITS = String.raw`\d\d?`;

/** What each code of a format stands for, and the text that it takes. */
const CODES: Readonly<Record<string, readonly [part: string, pattern: string]>> = {
  Y: ['year', String.raw`\d{4}`],
  y: ['year', String.raw`\d\d`],
  m: ['month', TWO_DIGITS],
  b: ['month', '[A-Za-z]{3}'],
  B: ['month', '[A-Za-z]+'],
  d: ['day', TWO_DIGITS],
  j: ['day', String.raw`\d{1,3}`],
  a: ['weekday', '[A-Za-z]{3}'],
  A: ['weekday', '[A-Za-z]+'],
  H: ['hour', TWO_DIGITS],
  I: ['hour', TWO_DIGITS],
  p: ['half of the day', '[AaPp][Mm]'],
  M: ['minute', TWO_DIGITS],
  S: ['second', TWO_DIGITS],
  g: ['fraction', String.raw`\d{1,3}`],
  f: ['fraction', String.raw`\d{1,6}`],
  n: ['fraction', String.raw`\d{1,9}`],
  z: ['offset', String.raw`(Z|[+-]\d\d(:?\d\d)?)`],
};

/** Each part makes sense only beside the next larger one. This catches `%M` for `%m`. */
const PARTS = ['year', 'month', 'day', 'hour', 'minute', 'second', 'fraction'];

/** What a format must be instead, if it is wrong. */
export function formatMistake(format: string): string | undefined {
  const codes = [...format.matchAll(/%-?(.?)/gs)].map(([, code = '']) => code);
  if (codes.length === 0 || codes.some((code) => !Object.hasOwn(CODES, code))) {
    return `a format such as %Y-%m-%d %H:%M, made of ${Object.keys(CODES)
      .map((code) => `%${code}`)
      .join(' ')}`;
  }
  if (/%-[^mdjHIMS]/.test(format)) return 'a format with %- only before m, d, j, H, I, M or S';
  const parts = [...codes.map((code) => CODES[code]?.[0]), ...(codes.includes('j') ? ['month'] : [])];
  const hint = '(%m is the month, and %M the minute)';
  const twice = parts.find((part, index) => parts.indexOf(part) !== index);
  if (twice) return `a format that has the ${twice} only once ${hint}`;
  const gap = PARTS.find(
    (part, i) => !parts.includes(part) && (i === 0 || PARTS.slice(i).some((one) => parts.includes(one))),
  );
  if (gap) return `a format that has the ${gap} too ${hint}`;
  return codes.includes('I') === codes.includes('p') ? undefined : 'a format that has %I with %p, or %H without it';
}

/** The texts that have a format's layout. `strptime` alone would take 24 for the year 24, and 2024111 for some day. */
export function formatPattern(format: string): string {
  return format.replace(/%-?(.)|\s+|[$()*+.?[\\\]^{|}]/g, (text: string, code: string | undefined, at: number) => {
    if (code === undefined) return text.trim() === '' ? String.raw`\s+` : `\\${text}`;
    const [, pattern = ''] = CODES[code] ?? [];
    const neighbours = `${format.slice(Math.max(0, at - 2), at)} ${format.slice(at + text.length, at + text.length + 2)}`;
    const isPacked = text.length === 2 && /%[YymdjHIMSgf]/.test(neighbours);
    return isPacked ? pattern.replace(/\?$/, '').replace('{1,', '{') : pattern;
  });
}
