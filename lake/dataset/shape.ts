import * as z from 'zod/mini';
import type { DatasetDefinition, GoldModel } from './dataset.ts';
import {
  byName,
  checkedElsewhere,
  code,
  either,
  flag,
  object,
  oneOf,
  TABLE,
  table,
  text,
  texts,
} from './shape-parts.ts';
import { silver } from './shape-silver.ts';
import { source } from './shape-source.ts';

const eachEngine = object({ duckdb: text, athena: text }, 'duckdb', 'athena');
const sql = either((value) => (typeof value === 'object' ? eachEngine : text));
const goldCheck = object({ description: text, violations: sql }, 'description', 'violations');
const gold = object<GoldModel>(
  {
    ...table,
    sql,
    engine: oneOf('duckdb', 'athena'),
    incremental: flag,
    references: byName(text),
    checks: byName(goldCheck),
  },
  ...TABLE,
  'sql',
);

const DATASET = object<DatasetDefinition>(
  {
    name: text,
    title: text,
    description: text,
    credit: object({ name: text, url: text }, 'name', 'url'),
    uses: texts,
    source,
    silver: z.array(silver, 'a list of tables'),
    gold: z.array(gold, 'a list of models'),
    queries: byName(object({ description: text, sql: text }, 'description', 'sql')),
    prepare: code,
    demo: code,
    dashboard: checkedElsewhere,
    schedule: checkedElsewhere,
    staleAfterHours: checkedElsewhere,
    freshness: checkedElsewhere,
    quarantineLimit: checkedElsewhere,
    quarantineGrace: checkedElsewhere,
    shrinkLimit: checkedElsewhere,
    severities: checkedElsewhere,
  },
  ...(['name', 'description', 'gold'] as const),
);

/** What a type checker would say of a definition. Datasets load without one, and a misspelt property would do nothing. */
export function shapeMistakes(definition: Pick<DatasetDefinition, 'silver' | 'gold'>): string[] {
  return (DATASET.safeParse(definition, { reportInput: true }).error?.issues ?? []).map((issue) => {
    const [zone, index, ...rest] = issue.path;
    const inTable = (zone === 'silver' || zone === 'gold') && typeof index === 'number';
    const place = inTable ? `table ${zone}.${definition[zone]?.[index]?.name ?? `[${index}]`}: ` : '';
    const path = (inTable ? rest : issue.path).join('.');
    if (issue.code === 'unrecognized_keys') {
      const names = issue.keys.map((key) => (path ? `${path}.${key}` : key)).join(' or ');
      return `${place}there is no property ${names}. Choose from ${issue.message}`;
    }
    const found = issue.input === undefined ? 'missing' : (JSON.stringify(issue.input) ?? 'a function');
    return `${place}${path || 'it'} is ${found}, and must be ${issue.message}`;
  });
}
