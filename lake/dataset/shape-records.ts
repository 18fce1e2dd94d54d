import * as z from 'zod/mini';
import type { CapturedAt, FieldOptions, RecordFormat } from '../read/format.ts';
import { numberStyle } from '../read/number-style.ts';
import { isNumber } from '../read/numbers.ts';
import { formatMistake, isZone, UNITS } from '../read/time-options.ts';
import { COLUMN_TYPES, isColumnType } from '../sql/schema.ts';
import { byName, type Check, code, either, flag, object, oneOf, text, texts } from './shape-parts.ts';

const fieldType = z.custom((type) => type === 'json' || isColumnType(type), `one of ${COLUMN_TYPES}, json`);
const absent = (reason: string): Check => z.never(`left out, since ${reason}`);

const unit = oneOf(...Object.keys(UNITS));
const zone = z.custom(isZone, 'an IANA zone such as Europe/Oslo, or an offset such as +05:30');
const format = either((value) => {
  const mistake = typeof value === 'string' && formatMistake(value);
  return mistake ? z.never(mistake) : text;
});

const numberFormat = z.custom(
  (value) => typeof value === 'string' && numberStyle(value),
  "1234.5 as the source would write it, such as '$1,234.5' or '1.234,5 €'",
);

/** The options that a field of this type may have, given the others that it has. */
function timeOptions({ type, unit: hasUnit }: Partial<FieldOptions>): Record<'unit' | 'format' | 'zone', Check> {
  if (type !== 'timestamp' && type !== 'date') {
    const notTime = absent('only a timestamp or a date has one');
    const own = typeof type === 'string' && isNumber(type) ? numberFormat : absent('only a time or a number has one');
    return { unit: notTime, format: own, zone: notTime };
  }
  return {
    unit,
    format: hasUnit ? absent('the field has a unit') : format,
    zone: type === 'date' && !hasUnit ? absent('a date that is written out is the same in every zone') : zone,
  };
}

const field = either((value: FieldOptions | string | null) => {
  if (typeof value === 'string') return fieldType;
  const from = z.union([text, texts], 'a header or a path, or a list of them');
  return object<FieldOptions>(
    { type: fieldType, from, optional: flag, missing: texts, isoWeek: text, ...timeOptions({ ...value }) },
    'type',
  );
});

const capturedAt = either((value: CapturedAt | string | null) => {
  if (typeof value !== 'object') return text;
  return object<CapturedAt>({ from: text, ...timeOptions({ ...value, type: 'timestamp' }) }, 'from');
});

export const records = object<RecordFormat>({
  description: text,
  fields: byName(field),
  read: code,
  shared: flag,
  recordsAt: text,
  capturedAt,
  missing: texts,
  ignore: texts,
  holds: text,
  refuse: byName(text),
});
