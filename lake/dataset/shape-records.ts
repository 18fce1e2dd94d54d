import * as z from 'zod/mini';
import type { FieldOptions, RecordFormat } from '../read/format.ts';
import { DUCKDB_TYPES } from '../sql/schema.ts';
import { byName, either, flag, object, oneOf, text, texts } from './shape-parts.ts';

const fieldType = oneOf(...Object.keys(DUCKDB_TYPES), 'json');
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
  recordsAt: text,
  capturedAt: text,
  missing: texts,
  holds: text,
  refuse: byName(text),
});
