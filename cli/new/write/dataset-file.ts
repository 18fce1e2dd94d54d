import { fieldOf } from '../infer/column.ts';
import { sqlName } from '../infer/derived.ts';
import { describe, grainOf } from '../plan/describe.ts';
import type { Plan } from '../plan/plan.ts';
import type { Origin } from '../sample/sample.ts';
import { HELPERS } from '../shapes/hook.ts';
import { Call, Code, Noted, type Properties, print, sqlBlock, Tall, type Value } from '../text/code.ts';

/** @param sample the kept sample, relative to the config */
export function datasetFile(plan: Plan, origin: Origin, sample: string | undefined): string {
  const hooks = plan.silver.map(({ reading }) => reading.hook?.replace(/'(\\.|[^'\\])*'|"(\\.|[^"\\])*"/g, '')).join();
  const helpers = Object.keys(HELPERS).filter((helper) => hooks.includes(`${helper}(`));
  const setAside = plan.silver.reduce((sum, table) => sum + table.setAside, 0);
  const repeats = plan.silver.some(({ key }) => !key);
  const definition = new Tall({
    name: plan.name,
    description: origin.description,
    schedule:
      origin.schedule ??
      (repeats ? new Noted('With no key, each run would add the same rows again.', false) : undefined),
    quarantineGrace:
      setAside > 0 ? new Noted('The sample has this many rows that are totals, or no records.', setAside) : undefined,
    source: origin.source,
    silver: plan.silver.map((table) => silverOf(table, plan)),
    gold: plan.gold.map(
      ({ name, description, key, columns, sql }) =>
        new Tall({ name, description, key, columns: new Tall(columns), sql: sqlBlock(sql) }),
    ),
    demo: sample && new Code(print('async () => ', [{ files: [sample], synthetic: false }], '', 2)),
  });
  const imports = ['defineDataset', ...origin.imports, ...helpers].sort();
  return `import { ${imports.join(', ')} } from 'lakesmith';

${print('export default ', new Call('defineDataset', definition), ';')}
`;
}

function silverOf(table: Plan['silver'][number], { keywords }: Plan): Tall {
  const { name, reading, columns, key, parentName } = table;
  const derived = columns.flatMap(({ name, sql }) => (sql ? `${sql} as ${sqlName(name, keywords)}` : []));
  const fields = columns.flatMap((column): [string, Value][] => {
    const { type, ...options } = fieldOf(reading, column, columns);
    if (Object.values(options).some((option) => option !== undefined)) return [[column.name, { type, ...options }]];
    // With SQL, the fields are no longer taken from the columns.
    return derived.length > 0 ? [[column.name, type]] : [];
  });
  const records: Properties = {
    read: reading.hook === undefined ? undefined : new Code(reading.hook.replace(/^read: /, '')),
    recordsAt: reading.recordsAt,
    shared: reading.shared,
    capturedAt: typeof reading.capturedAt === 'object' ? { ...reading.capturedAt } : reading.capturedAt,
    fields: fields.length > 0 ? new Tall(Object.fromEntries(fields)) : undefined,
  };
  const replaced = derived.map((item, index) => `  ${item}${index < derived.length - 1 ? ',' : ''}`);
  return new Tall({
    name,
    description: `One row per ${key ? grainOf(key.columns) : 'record'}${parentName ? `, from the lists in ${parentName}` : ''}.`,
    key: key?.columns,
    merge: key
      ? { mode: 'upsert' }
      : new Noted('No key was sure to be unique. If there is one, name it and upsert.', { mode: 'append' }),
    columns: new Tall(
      Object.fromEntries(columns.map((column) => [column.name, [column.guess.type, describe(column)]])),
    ),
    records: Object.values(records).some((option) => option !== undefined) ? records : undefined,
    sql: derived.length > 0 ? sqlBlock(['select * replace (', ...replaced, ')', 'from records']) : undefined,
  });
}
