import { type Child, format, h, live, param, watch } from 'lakesmith/dashboard';
import { type GraphNode, graph } from './graph.ts';
import type { DatasetHealth, FailedCheck, TableHealth } from './model.ts';
import { badge, stateOf } from './state.ts';
import { sourceDetails, tableDetails } from './table-details.ts';

/** The width of a character of a node's name, in pixels, and of a node's padding and its first line. */
const [CHARACTER, PADDING, NARROWEST] = [7.3, 24, 164];

interface Node extends GraphNode {
  details(): Child[];
}

/** A graph for each group of datasets that read from one another, with the details of the chosen table under it. */
export function lineage(
  datasets: readonly DatasetHealth[],
  failed: readonly FailedCheck[],
  picked: () => string,
): HTMLElement[] {
  return groupsOf(datasets).map((group) => {
    const title = group.map((dataset) => dataset.title).join(', ');
    const nodes = group.flatMap((dataset) => nodesOf(dataset, failed));
    const edges = group.flatMap(({ tables }) =>
      tables.flatMap(({ name, sources }) => sources.map((from) => ({ from, to: name }))),
    );
    const details = live(h('div', { class: 'details' }), () =>
      nodes.find(({ name }) => name === param('table'))?.details(),
    );
    const element = h(
      'div',
      { class: 'lineage' },
      h('h3', {}, title),
      graph(`Lineage of ${title}`, nodes, edges),
      details,
    );
    watch(() => {
      element.hidden = picked() !== '' && !group.some(({ name }) => name === picked());
    });
    return element;
  });
}

function groupsOf(datasets: readonly DatasetHealth[]): DatasetHealth[][] {
  const isJoined = (a: DatasetHealth, b: DatasetHealth): boolean => a.uses.includes(b.name) || b.uses.includes(a.name);
  const left = new Set(datasets);
  const groups: DatasetHealth[][] = [];
  for (const first of left) {
    const group = new Set([first]);
    for (const member of group) {
      left.delete(member);
      for (const other of left) if (isJoined(member, other)) group.add(other);
    }
    groups.push([...group]);
  }
  return groups;
}

function nodesOf(dataset: DatasetHealth, failed: readonly FailedCheck[]): Node[] {
  const { bronze, tables } = dataset;
  const ofTable = (table: TableHealth): Node => ({
    ...box(table.name, format.count(table.rows, 'row'), stateOf(dataset, failed, table)),
    details: () => tableDetails(dataset, table, failed),
  });
  const source = bronze
    ? [{ ...box(bronze.name, bronze.owner, stateOf(dataset, failed)), details: () => sourceDetails(dataset, bronze) }]
    : [];
  return [...source, ...tables.map(ofTable)];
}

function box(name: string, note: string, state: string): GraphNode {
  const [zone = '', table = ''] = name.split('.');
  const content = [
    h('span', { class: 'zone', 'data-zone': zone }, zone === 'bronze' ? 'Source' : format.words(zone)),
    ' ',
    h('code', {}, table),
    ' ',
    h('span', { class: 'note' }, note),
    ' ',
    badge(state),
  ];
  return { name, content, width: Math.max(NARROWEST, Math.ceil(table.length * CHARACTER) + PADDING) };
}
