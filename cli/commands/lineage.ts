import type { Dataset } from '../../lake/dataset/dataset.ts';
import { bronzeName, lineageOf } from '../../lake/dataset/lineage.ts';
import { tablesOf } from '../../lake/dataset/tables.ts';
import { inOrderOfUse } from '../../lake/dataset/uses.ts';
import { Engine } from '../../lake/sql/engine.ts';
import { qualifiedName } from '../../lake/sql/schema.ts';
import { UsageError } from '../../lake/support/errors.ts';
import { type Edge, edgesAround, type Side } from '../../lake/support/graph.ts';
import type { Session } from '../session/session.ts';

/** Lineage follows from the config alone, so this opens no lake. */
export default async function lineage(
  session: Session,
  name: string | undefined,
  { json }: { json?: boolean },
): Promise<void> {
  const datasets = inOrderOfUse((await session.config()).datasets);
  const all = datasets.flatMap((dataset) => namesOf(dataset).map((table) => ({ table, dataset: dataset.name })));
  const names = all.map(({ table }) => table);
  const table = name === undefined ? undefined : findTable(names, name);
  const edges = await edgesOf(session, datasets);
  const write = (value: object): Promise<void> => session.terminal.write(`${JSON.stringify(value, null, 2)}\n`);

  if (table === undefined) {
    if (json) return write({ tables: all, edges });
    return session.terminal.print(datasets.map((dataset) => listOf(dataset, edges)).join('\n\n'));
  }
  if (!json)
    return session.terminal.print(
      [table, ...treeOf(edges, table, 'upstream'), ...treeOf(edges, table, 'downstream')].join('\n'),
    );

  const [before, after] = [edgesAround(edges, table, 'upstream'), edgesAround(edges, table, 'downstream')];
  const upstream = names.filter((each) => before.some(({ from }) => from === each));
  const downstream = names.filter((each) => after.some(({ to }) => to === each));
  const tables = all.filter((each) => [...upstream, table, ...downstream].includes(each.table));
  return write({ table, upstream, downstream, tables, edges: [...before, ...after] });
}

function namesOf(dataset: Dataset): string[] {
  return [...(dataset.silver.length > 0 ? [bronzeName(dataset)] : []), ...tablesOf(dataset).map(qualifiedName)];
}

function findTable(names: readonly string[], given: string): string {
  const found = [given, `gold.${given}`].map((name) => name.toLowerCase()).find((name) => names.includes(name));
  if (found) return found;
  throw new UsageError(`No dataset has the table ${given}. Choose from: ${names.join(', ')}.`);
}

async function edgesOf({ terminal, signal }: Session, datasets: readonly Dataset[]): Promise<Edge[]> {
  // Parsing spills nothing, so it needs no folder.
  const engine = await Engine.open('', {}, signal);
  try {
    const found = await Promise.all(datasets.map((dataset) => lineageOf(engine, dataset)));
    for (const { table, reason } of found.flatMap(({ unparsed }) => unparsed)) {
      terminal.error(`What ${table} reads is left out, since its SQL cannot be parsed: ${reason}. Correct the model.`);
    }
    return found.flatMap(({ edges }) => edges);
  } finally {
    await engine.close();
  }
}

function listOf(dataset: Dataset, edges: readonly Edge[]): string {
  const tables = tablesOf(dataset).map(qualifiedName);
  const width = Math.max(...tables.map(({ length }) => length));
  const lines = tables.map((table) => {
    const sources = neighboursOf(edges, table, 'upstream');
    return sources.length > 0 ? `${table.padEnd(width)}  ← ${sources.join(', ')}` : table;
  });
  return [dataset.name, ...lines].join('\n  ');
}

/** A table that several paths reach is followed only the first time. */
function treeOf(edges: readonly Edge[], table: string, side: Side): string[] {
  const followed = new Set<string>();
  const branches = (name: string, indent: string): string[] =>
    neighboursOf(edges, name, side).flatMap((next, index, { length }) => {
      const [twig, stem] = index === length - 1 ? ['└─ ', '   '] : ['├─ ', '│  '];
      if (followed.has(next)) return `${indent}${twig}${next} (see above)`;
      followed.add(next);
      return [indent + twig + next, ...branches(next, indent + stem)];
    });
  const lines = branches(table, '');
  return ['', `${side === 'upstream' ? 'Upstream' : 'Downstream'}${lines.length > 0 ? '' : ': nothing'}`, ...lines];
}

function neighboursOf(edges: readonly Edge[], table: string, side: Side): string[] {
  return edges.flatMap(({ from, to }) => (side === 'upstream' ? to === table && from : from === table && to) || []);
}
