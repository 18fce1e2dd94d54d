import * as z from 'zod/mini';
import type { FieldOptions, RecordFormat } from '../read/format.ts';
import { COLUMN_TYPES, isColumnType } from '../sql/schema.ts';
import { byName, code, either, flag, object, text, texts } from './shape-parts.ts';

const fieldType = z.custom((type) => type === 'json' || isColumnType(type), `one of ${COLUMN_TYPES}, json`);
const field = object<FieldOptions>(
  {
    type: fieldType,
    from: z.union([text, texts], 'a header or a path, or a list of them'),
    optional: flag,
    isoWeek: text,
  },
  'type',
);
export const records = object<RecordFormat>({
  description: text,
  fields: byName(either((value) => (typeof value === 'string' ? fieldType : field))),
  read: code,
  recordsAt: text,
  capturedAt: text,
  missing: texts,
  holds: text,
  refuse: byName(text),
});
