import * as z from 'zod/mini';
import { UsageError } from '../support/errors.ts';
import type { DatasetSettings } from './dataset.ts';

const share = z.number().check(z.gte(0), z.lte(1));
const freshness = z.partial(
  z.strictObject({
    column: z.string(),
    table: z.string(),
    maxAgeHours: z.number().check(z.gt(0)),
    by: z.string(),
    values: z.array(z.union([z.string(), z.int()])),
  }),
);

/** Each setting, and what it allows in words. */
const SETTINGS: Record<keyof DatasetSettings, readonly [z.ZodMiniType, string]> = {
  schedule: [
    z.union([z.literal(false), z.string().check(z.regex(/^(hourly|daily|(cron|rate)\(.+\))$/))]),
    `'hourly', 'daily', 'cron(…)', 'rate(…)' or false`,
  ],
  staleAfterHours: [z.int().check(z.gte(1)), 'a whole number of hours, from 1'],
  freshness: [
    z.union([z.literal(false), freshness]),
    'false, or an object with any of column, table, by (names), maxAgeHours (above 0) and values (a list)',
  ],
  quarantineLimit: [share, 'a share from 0 to 1'],
  quarantineGrace: [z.int().check(z.gte(0)), 'a whole number of rows, from 0'],
  shrinkLimit: [share, 'a share from 0 to 1'],
  severities: [
    z.record(z.string(), z.enum(['warn', 'quarantine', 'fail'])),
    `'warn', 'quarantine' or 'fail' for each rule`,
  ],
};

/** Refuses an unknown or impossible setting, and returns those that are set. */
export function checkSettings(
  dataset: string,
  settings: DatasetSettings,
  own: readonly string[] = [],
): DatasetSettings {
  const given = Object.entries(settings).filter(([, value]) => value !== undefined);
  for (const [name, value] of given) {
    const [schema, allowed] = SETTINGS[name as keyof DatasetSettings] ?? [];
    if (!schema) {
      throw new UsageError(
        `Dataset ${dataset} has no setting "${name}". Choose from ${[...own, ...Object.keys(SETTINGS)].join(', ')}.`,
      );
    }
    if (!schema.safeParse(value).success) {
      throw new UsageError(`Dataset ${dataset}: ${name} is ${JSON.stringify(value)}, and must be ${allowed}.`);
    }
  }
  return Object.fromEntries(given);
}
