import type { JsonPath } from '../../../lake/read/layout.ts';
import { access, quoted } from '../text/code.ts';
import { identifierFor } from '../text/identifier.ts';
import { claim, singular, snakeCase } from '../text/names.ts';
import type { Walk } from './hook.ts';
import type { Spot } from './json-spots.ts';
import { periodOf } from './periods.ts';
import { isAwkward, isRecord, pathText } from './reading.ts';
import type { Nested } from './survey.ts';

/** The way to a spot's records, and the same as one expression where nothing need be added to them. */
export interface Route {
  readonly walk: Walk;
  readonly expression?: string;
  /** The added value that tells the records apart. */
  readonly key?: string;
}

/** Whether the records can be read one at a time, and without a hook. */
export function isFlat({ path, kind }: Spot): boolean {
  return (kind === 'list' || kind === 'lone') && path.every((step) => typeof step === 'string' && !isAwkward(step));
}

/** @param file the expression for the JSON file */
export function routeTo(spot: Spot, file: string): Route {
  const { path, kind, value } = spot;
  const document = `${file}.json()`;
  const start = `const page = ${document};`;
  const [held, direct] = [`page${access(path)}`, document + access(path)];
  const item = variableFor(path.at(-1), start);
  const over = (list: string): Walk => ({ start, blocks: [`for (const ${item} of ${list})`], record: item, added: {} });
  if (isFlat(spot)) {
    const expression = `${file}.records(${path.length > 0 ? quoted(pathText(path)) : ''})`;
    return { walk: over(expression), expression };
  }
  if (kind === 'list') return { walk: over(held), expression: direct };
  if (kind === 'columns') return { walk: over(`fromColumns(${held})`), expression: `fromColumns(${direct})` };
  if (kind === 'values') return { walk: over(`fromColumns({ value: ${held} })`) };

  const [keys, values] = [Object.keys(value as object), Object.values(value as object)];
  const inner = values.flat().filter(isRecord);
  const key = claim(periodOf(keys, keys.length)?.name ?? 'key', new Set(inner.flatMap(Object.keys).map(snakeCase)));
  if (kind === 'keyed' && inner.length === 0) {
    const keyed = (object: string): string => `fromKeys(${object}, ${quoted(key)})`;
    return { walk: over(keyed(held)), expression: keyed(direct), key };
  }
  const walk = { start, blocks: [`for (const ${key} of Object.keys(${held}))`], record: `${held}[${key}]` };
  if (kind === 'groups') {
    const blocks = [...walk.blocks, `for (const row of ${walk.record})`];
    return { walk: { start, blocks, record: 'row', added: { [key]: key } }, key };
  }
  // Keys that only count the records would name another record in the next file.
  if (keys.every((one, index) => one === String(index))) {
    return { walk: { ...walk, added: {} }, expression: `Object.values(${direct})` };
  }
  return { walk: { ...walk, added: { [key]: key } }, expression: `fromKeys(${direct}, ${quoted(key)})`, key };
}

/** One loop further in. `key` names the value that the loop adds: an object's key, or a position in a list. */
export function routeInto(walk: Walk, { path, kind }: Nested, key: string | undefined): Route {
  const held = walk.record + access(path.slice(0, 1)) + access(path.slice(1), true);
  const item = variableFor(path.at(-1), `${walk.start} ${walk.blocks.join()} ${key}`);
  const within = (head: string, added = {}): Route => ({
    walk: { start: walk.start, blocks: [...walk.blocks, `for (const ${head})`], record: item, added },
    key,
  });
  if (kind === 'columns') return within(`${item} of fromColumns(${held} ?? {})`);
  if (kind === 'keyed') return within(`${item} of fromKeys(${held} ?? {}, ${quoted(key ?? 'key')})`);
  if (key === undefined) return within(`${item} of ${held} ?? []`);
  const index = variableFor('index', `${walk.blocks.join()} ${item}`);
  return within(`[${index}, ${item}] of (${held} ?? []).entries()`, { [key]: `${index} + 1` });
}

/** The expression for a value of the record that a walk has reached. */
export function valueIn({ record, added }: Walk, [first = '', ...rest]: JsonPath): string {
  return (Object.hasOwn(added, first) ? added[first] : record + access([first])) + access(rest, true);
}

function variableFor(list: string | number | undefined, code: string): string {
  const name = singular(snakeCase(String(list ?? '')));
  const isApt = /^[a-z]\w{0,15}$/.test(name) && !/^data$|ly$/.test(name);
  const taken = `file page fromColumns fromKeys ${code.replace(/\.\w+|'.*?'/g, '')}`;
  return identifierFor(isApt ? name : 'row', taken, 'Item');
}
