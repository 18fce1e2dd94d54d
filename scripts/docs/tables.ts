import type { Dataset } from '../../lake/dataset/dataset.ts';
import { rulesOf } from '../../lake/dataset/rules.ts';
import { goldSchema, silverTablesOf } from '../../lake/dataset/tables.ts';
import { OPS_TABLES } from '../../lake/ops-tables.ts';
import { qualifiedName, type TableSchema } from '../../lake/sql/schema.ts';

/** The text of `docs/tables.md`. */
export function tablesPage(datasets: readonly Dataset[]): string {
  const contents = [...datasets.map(({ title }) => title), 'Operations'].map(
    (title) =>
      `[${title}](#${title
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-')})`,
  );
  const blocks = [
    '<!-- Written by `npm run docs` from the schemas. Change those, not this page. -->',
    '# Tables',
    'Locally the schemas are `gold`, `silver` and `ops`. In Glue they are `<name>_gold` and so on, after the stack. ' +
      'A table named without a schema is gold. Every column is nullable, and times are UTC.',
    'Each example is a saved query: run it with `lakesmith query <name>`, or find it in Athena.',
    contents.join(' · '),
    ...datasets.flatMap(datasetBlocks),
    '## Operations',
    'What the pipeline records about itself, for all datasets.',
    ...OPS_TABLES.flatMap(tableBlocks),
  ];
  return `${blocks.join('\n\n')}\n`;
}

function datasetBlocks(dataset: Dataset): string[] {
  const { name, title, description, credit, queries = {} } = dataset;
  const rules = dataset.silver.flatMap((table) =>
    rulesOf(dataset, table).map((rule) => [code(table.name), code(rule.name), rule.severity, rule.description]),
  );
  return [
    `## ${title}`,
    `The dataset ${code(name)}. ${description}${credit ? ` Data: [${credit.name}](${credit.url}).` : ''}`,
    ...[...dataset.gold.map(goldSchema), ...silverTablesOf(dataset)].flatMap(tableBlocks),
    `### Rules of ${name}`,
    grid(['Silver table', 'Rule', 'Severity', 'Holds when'], rules),
    `### Examples for ${name}`,
    ...Object.entries(queries).map(
      ([query, { description, sql }]) => `${code(query)}: ${description}.\n\n${fenced(sql)}`,
    ),
  ];
}

function tableBlocks(table: TableSchema): string[] {
  const facts = [
    table.description,
    table.key.length > 0 && `Key: ${table.key.map(code).join(', ')}.`,
    table.partitionBy && `Partitioned by ${code(table.partitionBy)}.`,
  ];
  const columns = Object.entries(table.columns).map(([name, [type, meaning]]) => [code(name), type, meaning]);
  return [`### ${qualifiedName(table)}`, facts.filter(Boolean).join(' '), grid(['Column', 'Type', 'Meaning'], columns)];
}

function grid(header: readonly string[], rows: readonly (readonly string[])[]): string {
  const line = (cells: readonly string[]): string =>
    `| ${cells.map((cell) => cell.replace(/[|<]/g, '\\$&')).join(' | ')} |`;
  return [line(header), `${'|---'.repeat(header.length)}|`, ...rows.map(line)].join('\n');
}

function fenced(sql: string): string {
  const indent = /^\n*( *)/.exec(sql)?.[1] ?? '';
  return `\`\`\`sql\n${sql.replaceAll(`\n${indent}`, '\n').trim()}\n\`\`\``;
}

function code(text: string): string {
  return `\`${text}\``;
}
