import * as z from 'zod/mini';
import type { TableDefinition } from '../sql/schema.ts';

export type Check = z.ZodMiniType;

export const text = z.string('text');
export const texts = z.array(text, 'a list of names');
export const flag = z.boolean('true or false');
export const code = z.custom((value) => typeof value === 'function', 'a function');
export const checkedElsewhere = z.optional(z.unknown());
export const oneOf = (...values: string[]): Check => z.enum(values, `one of ${values.join(', ')}`);
export const byName = (value: Check): Check => z.record(z.string(), value, 'an object, by name');

/** An object with these properties and no others. The type argument keeps them in step with the interface. */
export function object<Shape>(checks: Record<keyof Shape, Check>, ...required: (keyof Shape & string)[]): Check {
  const entries = Object.entries<Check>(checks);
  const shape = entries.map(([name, check]) => [name, required.includes(name as never) ? check : z.optional(check)]);
  return z.strictObject(Object.fromEntries(shape), {
    error: ({ code }) => (code === 'unrecognized_keys' ? Object.keys(checks).join(', ') : 'an object'),
  });
}

/** Picks the check by the value, so that the message is about one form and not about all of them. */
export const either = (choose: (value: never) => Check): Check =>
  z.unknown().check((payload) => {
    const issues = choose(payload.value as never).safeParse(payload.value, { reportInput: true }).error?.issues ?? [];
    payload.issues.push(...(issues as never[]));
  });

const column = z.custom((value) => Array.isArray(value) && typeof value[1] === 'string', '[type, description]');
export const table = { name: text, description: text, key: texts, columns: byName(column), partitionBy: text };
export const TABLE: (keyof TableDefinition)[] = ['name', 'description', 'key', 'columns'];
