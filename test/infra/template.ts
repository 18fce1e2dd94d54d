import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { App } from 'aws-cdk-lib';
import { Template } from 'aws-cdk-lib/assertions';
import { afterAll } from 'vitest';
import { type LakehouseProps, LakesmithStack } from '../../infra/index.ts';

const scratch = mkdtempSync(join(tmpdir(), 'infra-test-'));
afterAll(() => rmSync(scratch, { recursive: true, force: true }));

export const newFolder = () => mkdtempSync(join(scratch, 'case-'));

/** An app that fetches no DuckDB, so that these tests need no registry. The cloud test covers the layer. */
export const newApp = () => new App({ outdir: newFolder(), context: { 'aws:cdk:bundling-stacks': [] } });

export function synth(settings: LakehouseProps = {}, id = 'Lakesmith') {
  const stack = new LakesmithStack(newApp(), id, { settings });
  const template = Template.fromStack(stack);
  const json = readable(template.toJSON());
  const entries = (type: string) =>
    Object.entries<any>(json.Resources).filter(([, { Type }]) => Type === `AWS::${type}`);
  const all = (type: string) => entries(type).map(([, { Properties }]) => Properties);
  return { stack, json, entries, all };
}

/** Writes references as `<Id>` and joins the strings around them, so that a test can read an ARN. */
export function readable(value: any): any {
  if (Array.isArray(value)) return value.map(readable);
  if (typeof value !== 'object' || value === null) return value;
  if (value.Ref) return `<${value.Ref}>`;
  if (value['Fn::GetAtt']) return `<${value['Fn::GetAtt'][0]}>`;
  if (value['Fn::Join']) return readable(value['Fn::Join'][1]).join(value['Fn::Join'][0]);
  return Object.fromEntries(Object.entries(value).map(([key, inner]) => [key, readable(inner)]));
}

/** A config outside the checkout, with one small dataset. The options are code to add. */
export function configWith({ imports = '', source = '', dataset = '', others = '' } = {}) {
  const file = join(newFolder(), 'lakesmith.config.ts');
  writeFileSync(
    file,
    `import { defineConfig, defineDataset } from 'lakesmith';
     ${imports}
     const columns = { id: ['string', 'The gauge'], level_m: ['double', 'A long\\n  story. ' + 'x'.repeat(300)] } as const;
     const table = { name: 'tides', description: 'One row per gauge.', key: ['id'], columns };
     export default defineConfig({
       datasets: [defineDataset({
         name: 'tides',
         description: 'Synthetic tides',
         source: { url: 'http://127.0.0.1:9', async fetch() {}, ${source} },
         silver: [{ ...table, records: { description: 'Tides', fields: { id: 'string', level_m: 'double' } }, merge: { mode: 'upsert' } }],
         gold: [{ ...table, sql: 'select id, level_m from silver.tides' }],
         ${dataset}
       }), ${others}],
     });`,
  );
  return file;
}
