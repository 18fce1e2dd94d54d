import type { JsonPath } from '../../../lake/read/layout.ts';
import { MAX_COLUMNS } from '../../../lake/read/open/limits.ts';
import { periodOf } from './periods.ts';
import { type Field, isAwkward, isRecord, isScalar } from './reading.ts';

/** An object that only wraps a record's fields, so that its name adds nothing to theirs. */
export const WRAPPER = /^(properties|attributes|fields|_source|node)$/;

const DEEPEST = 6;

/** Records inside a record: a list of objects, an object keyed by time, or parallel arrays. */
export interface Nested {
  readonly path: JsonPath;
  readonly kind: 'list' | 'keyed' | 'columns';
  readonly survey: Survey;
}

/** All that was seen at one path of a sample's records. It grows with their keys, and not with their number. */
export class Survey {
  readonly keys = new Map<string, Survey>();
  readonly seen = { all: 0, texts: 0, numbers: 0, records: 0, lists: 0, filled: 0, points: 0, heights: 0, columns: 0 };
  items: Survey | undefined;
  hasTooManyKeys = false;

  add(value: unknown, depth = 0): void {
    const { seen } = this;
    seen.all++;
    if (value === null || value === undefined || value === '') return;
    if (Array.isArray(value)) {
      seen.lists++;
      if (value.length > 0) seen.filled++;
      if (value.length >= 2 && value.length <= 3 && value.every(isScalar)) seen.points++;
      if (value.length === 3) seen.heights++;
      this.items ??= new Survey();
      if (depth < DEEPEST) for (const item of value) this.items.add(item, depth + 1);
    } else if (isRecord(value)) {
      seen.records++;
      const entries = depth < DEEPEST ? Object.entries(value) : [];
      if (entries.length > 0) seen.filled++;
      if (isColumns(value)) seen.columns++;
      for (const [key, inner] of entries) this.at(key)?.add(inner, depth + 1);
    } else if (typeof value === 'number' || value instanceof Number) seen.numbers++;
    else seen.texts++;
  }

  private at(key: string): Survey | undefined {
    if (this.keys.size === MAX_COLUMNS && !this.keys.has(key)) this.hasTooManyKeys = true;
    else if (!this.keys.has(key)) this.keys.set(key, new Survey());
    return this.keys.get(key);
  }
}

/** Arrays of one length, of which each is a column. */
export function isColumns(value: Record<string, unknown>): boolean {
  const lists = Object.values(value).filter(Array.isArray);
  const length = lists[0]?.length ?? 0;
  return lists.length >= 2 && length > 0 && lists.every((list) => list.length === length && list.every(isScalar));
}

/**
 * The records' values, with nested objects flattened, and the records inside them.
 * @param splits whether records at a path are to be a table of their own. If not, they stay as JSON text.
 */
export function fieldsOf(root: Survey, splits: (nested: Nested) => boolean): { fields: Field[]; nested: Nested[] } {
  const [fields, nested]: [Field[], Nested[]] = [[], []];
  const visit = (survey: Survey, path: readonly string[]): void => {
    const { all, texts, numbers, records, lists, points, heights } = survey.seen;
    const optional = all < root.seen.records;
    const words = path.filter((step, index) => !(index < path.length - 1 && WRAPPER.test(step)) && step !== '_text');
    const field = { path, label: words.join(' ') || (path[0] === '_text' ? 'value' : ''), optional };
    const inner = { path, survey, kind: kindOf(survey) } as Nested;
    if (splits(inner)) nested.push(inner);
    else if (path.at(-1) === 'coordinates' && points > 0 && points === lists && texts + numbers + records === 0) {
      const axes = ['longitude', 'latitude', 'z'].slice(0, heights > 0 ? 3 : 2);
      fields.push(...axes.map((label, axis): Field => ({ path: [...path, axis], label, optional, type: 'double' })));
    } else if (records > 0 && texts + numbers + lists === 0 && isFlattenable(survey, path)) {
      for (const [key, one] of survey.keys) visit(one, [...path, key]);
    } else if (records + lists > 0) fields.push({ ...field, type: 'string', remark: 'as JSON' });
    else fields.push({ ...field, isNumber: numbers > 0 && texts === 0 });
  };
  const isFeature = root.keys.has('geometry') && root.keys.has('properties');
  for (const [key, survey] of root.keys) if (!(isFeature && key === 'type')) visit(survey, [key]);
  return { fields, nested };
}

function kindOf({ seen, items, keys }: Survey): Nested['kind'] | undefined {
  if (seen.texts + seen.numbers > 0 || (seen.lists > 0 && seen.records > 0)) return undefined;
  if (items) return items.seen.filled > 0 && items.seen.records === items.seen.all ? 'list' : undefined;
  if (seen.columns > 0 && seen.columns === seen.records) return 'columns';
  return keys.size > 1 && periodOf([...keys.keys()], keys.size) ? 'keyed' : undefined;
}

/** An object whose keys are data, such as a few of a hundred languages, would make a column of each. */
function isFlattenable({ keys, seen, hasTooManyKeys }: Survey, path: JsonPath): boolean {
  const cells = [...keys.values()].reduce((sum, one) => sum + one.seen.all, 0);
  const isSparse = keys.size > 30 && cells < (keys.size * seen.records) / 10 && !WRAPPER.test(String(path.at(-1)));
  return keys.size > 0 && !hasTooManyKeys && !isSparse && ![...path, ...keys.keys()].some(isAwkward);
}
