import { readFileSync } from 'node:fs';
import { parse } from '@babel/parser';
import type { Node, TSInterfaceDeclaration, TSTypeElement } from '@babel/types';

/** Each heading of the page, with the file and the interfaces whose members are its rows. */
const SECTIONS: readonly (readonly [heading: string, path: string, ...interfaces: string[]])[] = [
  ['## The stack', 'infra/settings/props.ts', 'LakehouseProps'],
  ['## A dataset', 'lake/dataset/dataset.ts', 'DatasetDefinition'],
  ['### Settings', 'lake/dataset/dataset.ts', 'DatasetSettings'],
  ['### freshness', 'lake/dataset/dataset.ts', 'Freshness'],
  ['## Any table', 'lake/sql/schema.ts', 'TableDefinition'],
  ['## A silver table', 'lake/dataset/silver-table.ts', 'SilverTable'],
  ['### upsert', 'lake/dataset/silver-table.ts', 'Upsert'],
  ['### snapshot', 'lake/dataset/silver-table.ts', 'Snapshot'],
  ['### A rule', 'lake/dataset/silver-table.ts', 'Rule'],
  ['### records', 'lake/read/format.ts', 'RecordFormat'],
  ['### The file of a hook', 'lake/read/reshape/source-file.ts', 'SourceFile'],
  ['### fromRows', 'lake/read/reshape/from-rows.ts', 'FromRowsOptions'],
  ['## A gold model', 'lake/dataset/dataset.ts', 'GoldModel'],
  ['## A source', 'lake/dataset/source.ts', 'SourceConnection', 'Source'],
  ['### Paging', 'lake/http/paging-options.ts', 'PagingOptions'],
  ['### since', 'lake/http/since.ts', 'Since'],
  ['### apiKey', 'lake/dataset/source.ts', 'Secret', 'ApiKey'],
  ['### oauth2', 'lake/dataset/source.ts', 'OAuth2'],
  ['### dropped', 'lake/dataset/dropped.ts', 'DroppedOptions'],
  ['### What fetch is given', 'lake/dataset/source.ts', 'FetchContext'],
  ['### What fetch returns', 'lake/dataset/source.ts', 'FetchResult'],
  ['### A request', 'lake/dataset/source.ts', 'RequestOptions'],
];

/** The text of `docs/options.md`. */
export function optionsPage(): string {
  const sections = SECTIONS.flatMap(([heading, path, ...names]) => {
    const source = readFileSync(new URL(`../../${path}`, import.meta.url), 'utf8');
    const rows = names.flatMap((name) => interfaceIn(source, name).body.body).map((member) => rowOf(source, member));
    return [heading, ['| Name | Default | Meaning |', '|---|---|---|', ...rows].join('\n')];
  });
  const note = '<!-- Written by `npm run docs` from the types. Change their comments, not this page. -->';
  return `${[note, '# Options', ...sections].join('\n\n')}\n`;
}

function interfaceIn(source: string, name: string): TSInterfaceDeclaration {
  for (const statement of parse(source, { sourceType: 'module', plugins: ['typescript'] }).program.body) {
    const declared = statement.type === 'ExportNamedDeclaration' ? statement.declaration : undefined;
    if (declared?.type === 'TSInterfaceDeclaration' && declared.id.name === name) return declared;
  }
  throw new Error(`The interface ${name} has moved. Correct its path in scripts/docs/options.ts.`);
}

/** A member with no comment is described by its type. */
function rowOf(source: string, member: TSTypeElement): string {
  const textOf = (node?: Node | null): string => source.slice(node?.start ?? 0, node?.end ?? 0);
  const comment = member.leadingComments?.findLast(({ type }) => type === 'CommentBlock')?.value ?? '';
  const [meaning, fallback = ''] = comment
    .replace(/^\s*\*/gm, '')
    .replace(/\s+/g, ' ')
    .split('@default')
    .map((part) => part.trim());
  const parameters = 'parameters' in member && member.parameters.map((each) => /\w+/.exec(textOf(each)));
  const name = textOf('key' in member ? member.key : null) + (parameters ? `(${parameters.join(', ')})` : '');
  const cells = [`\`${name}\``, fallback, meaning || `\`${textOf(member.typeAnnotation).replace(/^: /, '')}\``];
  // Outside code, Markdown would take a name in angle brackets for a tag.
  const escaped = cells.map((cell) => cell.replace(/`[^`]*`|</g, (part) => (part === '<' ? '&lt;' : part)));
  return `| ${escaped.map((cell) => cell.replaceAll('|', '\\|')).join(' | ')} |`;
}
