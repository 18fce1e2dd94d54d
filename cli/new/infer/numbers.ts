import type { TimeUnit } from '../../../lake/read/format.ts';
import * as hint from '../text/hints.ts';
import { type Evidence, type Guess, TEXT } from './guess.ts';

/** Programs print a double with up to this many digits. A number with more was never one. */
const DOUBLE_DIGITS = 17;

export function wholeNumbers(column: Evidence): Guess[] {
  const { name, values, least, greatest, longest, compactDay } = column;
  if (longest > 19 || Math.max(greatest, -least) >= 9.2e18) {
    return longest <= 38 && hint.AMOUNT.test(name) ? [{ type: 'decimal(38,0)' }] : [];
  }
  const long: Guess = { type: 'long' };
  if (hint.YEAR.test(name) && least >= 1000 && greatest < 2200) return [{ type: 'integer' }];
  if (hint.ID.test(name) || hint.CODE.test(name)) return [long];
  if (hint.POSITION.test(name) && name.length > 1) return [{ type: 'double' }];
  if (compactDay === values && hint.TIME.test(name)) return [{ type: 'date', format: '%Y%m%d' }, long];
  if (hint.TIME.test(name) && least >= 19e12 && greatest < 21e12) {
    return [{ type: 'timestamp', format: '%Y%m%d%H%M%S' }, long];
  }
  return [...epochs(column), ...(isMoney(column) && !hint.QUOTE.test(name) ? [exact(column)] : []), long];
}

const UNITS: readonly (readonly [TimeUnit, perSecond: number, word: string])[] = [
  ['s', 1, 'seconds'],
  ['ms', 1e3, 'milliseconds'],
  ['us', 1e6, 'microseconds'],
  ['ns', 1e9, 'nanoseconds'],
];

/** A column named for a time may run from 1974 to 2100. One with no name must stay between 2001 and 2036. */
function epochs({ name, least, greatest }: Evidence): Guess[] {
  const isNamed = hint.TIME.test(name) && !hint.DURATION.test(name);
  if (!isNamed && !hint.NAMELESS.test(name)) return [];
  const [from, to] = isNamed ? [1.3e8, 4.1e9] : [1e9, 2.1e9];
  const [unit, , word] = UNITS.find(([, scale]) => least >= from * scale && greatest <= to * scale) ?? [];
  return unit ? [{ type: 'timestamp', unit, note: `is read as ${word} since 1970` }] : [];
}

/** Numbers with a fraction, grouping or a symbol. How they are written goes into the field, for the files to come. */
export function numbers(column: Evidence): Guess[] {
  const { values, plain, byPoint, byComma, pointScale, commaScale, symbols, delimiter } = column;
  const unsure = {
    ...TEXT,
    note: "is text, because nothing shows its decimal mark. Make it a number with the format '1,234.5' or '1.234,5'",
  };
  if (plain === values) return [...epochs(column), ...fractions(column), unsure];
  if (symbols.length > 1) return [{ ...TEXT, note: 'is text, because it mixes currencies or units' }];

  const [symbol = ''] = symbols;
  const isEither = byPoint === values && byComma === values && pointScale + commaScale > 0;
  // Between commas, or beside a dollar or a pound, the comma of 1,234 is for thousands. Elsewhere other columns may tell.
  if (isEither && delimiter !== ',' && !/^[$£¥₹]$/.test(symbol)) return [...fractions(column), unsure];
  const [example, scale] = byPoint === values ? ['1,234.5', pointScale] : ['1.234,5', commaScale];
  const isBefore = symbol !== '' && /^\D*$/.test(column.example.split(symbol)[0] ?? '') && symbol !== '%';
  const format = isBefore ? symbol + example : example + symbol;
  const doubt = isEither && commaScale > 0 ? 'is read with its commas marking thousands' : undefined;
  const note = symbol === '%' ? 'is in percent: 12% is 12' : doubt;
  const own = { ...column, scale };
  const whole: Guess[] = scale === 0 && !isMoney(own) ? [{ type: 'long' }] : [];
  const guesses: Guess[] =
    symbol === '%' ? [{ type: 'double' }] : symbol ? [exact(own)] : [...whole, ...fractions(own)];
  return [
    ...guesses.map((guess) => ({ note, ...guess, format })),
    { ...TEXT, note: 'is text, because some of its numbers cannot be read' },
  ];
}

function fractions(column: Evidence): Guess[] {
  const isLong = column.digits > DOUBLE_DIGITS && column.exponent === 0;
  const double: Guess = { type: 'double', ...(isLong && { note: 'is a double, which keeps only 16 of its digits' }) };
  return isLong || isExact(column) ? [exact(column), double] : [double];
}

function isMoney({ name, names }: Evidence): boolean {
  if ([hint.AMOUNT, hint.MONEY, hint.PRICE].some((words) => words.test(name))) return !hint.SHARE.test(name);
  const hasPrices = ['open', 'high', 'low', 'close'].every((price) => names.includes(price));
  return hint.QUOTE.test(name) && (hasPrices || names.some((other) => /currency/.test(other)));
}

/** Money, or numbers that are written as money is: padded to the same decimals, or as strings in a bare array. */
function isExact(column: Evidence): boolean {
  const { name, field, exponent, scale, leastScale, endsInZero, longest, delimiter } = column;
  if (exponent > 0 || scale > 10 || longest > 28) return false;
  if (isMoney(column)) return true;
  if (field.isNumber || hint.POSITION.test(name) || hint.SHARE.test(name)) return false;
  const isPadded = scale >= 2 && leastScale === scale;
  return hint.NAMELESS.test(name) ? isPadded || !delimiter : isPadded && scale === 2 && endsInZero > 0;
}

/** With room for a thousand times the greatest value, and for prices past the cent. */
function exact({ name, scale, wholeDigits }: Evidence): Guess {
  const isPrice =
    hint.PRICE.test(name) || hint.NAMELESS.test(name) || (hint.QUOTE.test(name) && !/total|value/.test(name));
  const least = hint.NAMELESS.test(name) ? 8 : 4;
  const roomy = [4, 6, 8, 10, 18].find((one) => one > scale && one >= least) ?? Math.min(scale, 37);
  const places = scale <= 2 && !isPrice ? 2 : roomy;
  return { type: `decimal(${wholeDigits + 3 + places <= 18 ? 18 : 38},${places})` };
}
