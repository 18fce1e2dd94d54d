import { isContainer } from './exact-number.ts';
import { Misfit } from './misfit.ts';
import type { Untyped } from './source-file.ts';

/** Records from parallel arrays: `{ time: [...], rain: [...] }`. A value that is not an array goes into every record. */
export function fromColumns(columns: object | null | undefined): Record<string, Untyped>[] {
  const members = Object.entries(columns ?? {});
  const [first, ...others] = members.filter(([, values]) => Array.isArray(values));
  if (!first) throw new Misfit('has no arrays where fromColumns expects them');
  const [name, { length }] = first;
  const uneven = others.find(([, values]) => values.length !== length);
  if (uneven) {
    throw new Error(`its columns differ in length: ${name} has ${length} values, and ${uneven[0]} ${uneven[1].length}`);
  }
  const template = Object.fromEntries(members);
  const arrays = [first, ...others];
  return Array.from({ length }, (_, row) => {
    const record = { ...template };
    for (const [key, values] of arrays) record[key] = values[row];
    return record;
  });
}

/** Records from an object keyed by id or time. Each has its key under `into`, and is `value` if it is not an object. */
export function fromKeys(keyed: object | null | undefined, into = 'key'): Record<string, Untyped>[] {
  if (!isContainer(keyed)) throw new Misfit('has no object where fromKeys expects one');
  return Object.keys(keyed).map((key) => {
    const value = keyed[key];
    if (!isContainer(value) || Array.isArray(value)) return { [into]: key, value };
    if (Object.hasOwn(value, into) && String(value[into]) !== key) {
      throw new Error(`its records have a field ${into} of their own, so fromKeys needs another name for the key`);
    }
    return { [into]: key, ...value };
  });
}
