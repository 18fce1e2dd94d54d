import { type JsonPath, type Layout, type LayoutField, nameKey, optionalNames } from './layout.ts';
import { asText, exactJson, isContainer } from './reshape/exact-number.ts';

type Item = Record<string, unknown>;

/** Where the keys are data, there is no end to them. */
const MAX_KEYS = 2000;

/** Takes a layout's fields out of a hook's records, and notes which fields and keys they have. */
export class RecordFields {
  readonly seen = new Set<LayoutField>();
  /** Each key that the records have, and whether a field reads it. */
  private readonly keys = new Map<string, boolean>();
  private readonly paths: JsonPath[][];

  constructor(private readonly layout: Layout) {
    // `1. open` is a key before it is a path.
    this.paths = layout.fields.map(({ from, paths }) =>
      paths.flatMap((path, i) => (path.length === 1 && path[0] === from[i] ? [path] : [[from[i] as string], path])),
    );
  }

  /** The required fields that no record has had. */
  get missing(): LayoutField[] {
    return this.layout.fields.filter((field) => !field.optional && !this.seen.has(field));
  }

  /** The optional ones, by name. */
  get lacking(): string[] {
    return optionalNames(this.layout.fields.filter((field) => !this.seen.has(field)));
  }

  get unread(): string[] {
    return [...this.keys].filter(([, isRead]) => !isRead).map(([key]) => key);
  }

  get isComplete(): boolean {
    return this.seen.size > 0 && this.missing.length === 0;
  }

  /** The text of each field, then what is wrong with the record. `isRow` is for a CSV file or a sheet. */
  textsOf(record: unknown, isRow: boolean): (string | null)[] {
    const { fields } = this.layout;
    if (!isContainer(record)) return [...fields.map(() => null), 'the record is not an object'];
    for (const key in record) if (!this.keys.has(key) && this.keys.size < MAX_KEYS) this.meet(key, isRow);
    let hasAny = false;
    const texts = fields.map((field, index) => {
      let value: unknown;
      for (const path of this.paths[index] as JsonPath[]) {
        const here = valueIn(record, path);
        if (here !== undefined) value ??= here;
      }
      if (value === undefined) return null;
      hasAny = true;
      this.seen.add(field);
      return textOf(value, field, isRow);
    });
    texts.push(hasAny ? asText(record._problem) : 'the record has none of the fields');
    return texts;
  }

  /** A column's header is matched as in any CSV file, whatever its case, spacing and punctuation. */
  private meet(key: string, isRow: boolean): void {
    let isRead = key === '_parent' || key === '_problem' || this.paths.flat().some(([first]) => first === key);
    if (isRow && !isRead && nameKey(key) !== '') {
      for (const [index, { name, from }] of this.layout.fields.entries()) {
        if (![...from, name].some((one) => nameKey(one) === nameKey(key))) continue;
        this.paths[index]?.push([key]);
        isRead = true;
      }
    }
    this.keys.set(key, isRead);
  }
}

/** Null where the record has a place for the value, as under a null or past the end of an array. */
function valueIn(record: Item, path: JsonPath): unknown {
  let value: unknown = record;
  for (const step of path) {
    if (value === null || value === '') return null;
    if (!isContainer(value)) return undefined;
    if (!Object.hasOwn(value, step)) return typeof step === 'number' && Array.isArray(value) ? null : undefined;
    value = value[step] ?? null;
  }
  return value;
}

function textOf(value: unknown, { type }: LayoutField, isRow: boolean): string | null {
  if (value === null || value === undefined) return null;
  if (type === 'json') return isRow && typeof value === 'string' ? value : exactJson(value);
  // An XML element with attributes, such as <price currency="EUR">.
  const text = asText(isContainer(value) && '_text' in value ? value._text : value);
  // Among decimal commas, 1.234 would be a thousand, which a number that the hook computed is not.
  return isRow && typeof value === 'number' && type !== 'string' && /\.\d{3}$/.test(text ?? '') ? `${text}0` : text;
}
