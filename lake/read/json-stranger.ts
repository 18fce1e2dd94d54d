import type { InputError } from '../support/errors.ts';
import { errorIn } from '../support/stated-error.ts';
import { isObject } from './json-spellings.ts';
import { type Layout, type LayoutField, listOf } from './layout.ts';
import { refusal, type TextFile } from './open/file.ts';

/** Says what a JSON file that fits no layout is instead, from its first value and whether that is all of it. */
export function stranger(
  file: TextFile,
  layout: Layout,
  lacking: LayoutField[],
  value: unknown,
  alone: boolean,
): InputError {
  // Keys can be data too, so only those that look like names are shown.
  const keys = isObject(value) ? Object.keys(value).filter((key) => /^[A-Za-z_@][A-Za-z_]{0,30}\d?$/.test(key)) : [];
  const withKeys = keys.length > 0 ? ` with the ${keys.length > 1 ? 'keys' : 'key'} ${listOf(keys)}` : '';
  const not = `is not ${layout.description}`;
  if (alone && (errorIn(value) || keys.some((key) => /^(errors?|message|detail|correlationId)$/i.test(key)))) {
    const status = isObject(value) && /^[45]\d\d$/.test(String(value.status)) ? ` (status ${value.status})` : '';
    const cause = `${not}: it looks like an API's error or notice${status}, one object${withKeys}`;
    return refusal(file, cause, 'Correct the request, and download it again');
  }
  if (alone && keys.length <= 4 && keys.some((key) => /^(count|total)$/i.test(key))) {
    return refusal(file, `${not}: it is a count of records, one object${withKeys}`, 'Download the records themselves');
  }
  const holds = isObject(value) ? `${alone ? 'one JSON object' : 'JSON records'}${withKeys}` : 'values, not records';
  const names = (lacking.length > 0 ? lacking : layout.fields).map((field) => field.from[0]);
  return refusal(
    file,
    `${not}: it holds ${holds}, and lacks ${listOf(names)}`,
    'Check that it is a file of this dataset',
  );
}
