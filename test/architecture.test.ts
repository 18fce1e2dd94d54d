import { posix } from 'node:path';
import { builtInDatasets } from 'lakesmith/datasets';
import { describe, expect, it } from 'vitest';
import { filesIn, nodesOf, read } from './support/project-files.ts';

/** Each folder, and those that it may import from. `index.ts` is the public API, and `lakesmith/dashboard` its browser half. */
const LAYERS: Record<string, string[]> = {
  bin: ['cli', 'infra', 'lake'],
  cli: ['functions', 'dashboard', 'lake', 'index.ts', 'datasets/index.ts', 'package.json'],
  infra: ['functions', 'dashboard', 'lake'],
  functions: ['dashboard', 'lake'],
  'index.ts': ['dashboard', 'lake'],
  dashboard: ['lake', 'lakesmith/dashboard'],
  lake: [],
};

/** The parts of a folder, from the top. A part may import those on lower lines, and none on its own. */
const LEVELS: Record<string, string[][]> = {
  functions: [
    ['handlers', 'dry-run.ts'],
    ['pipeline.ts'],
    ['upkeep', 'pages'],
    ['bronze', 'silver', 'gold'],
    ['ledger'],
    ['deployment.ts'],
  ],
  lake: [['query', 'http'], ['*.ts'], ['dataset'], ['read', 'delta'], ['store'], ['sql'], ['support']],
};

const MOST_LOOSE_FILES = 6;

/** The examples in the command line's help. */
const MAY_NAME_A_DATASET = ['cli/program.ts'];

const parsed = (path: string) => ({ path, nodes: nodesOf(read(path)) });
const core = Object.keys(LAYERS)
  .flatMap((layer) => (layer.endsWith('.ts') ? layer : filesIn(layer, '.ts')))
  .map(parsed);
const datasets = [...filesIn('datasets', '.ts'), ...filesIn('examples', '.ts')].map(parsed);

/** A relative import as a path from the root, and any other as it is written. */
function importsOf({ path, nodes }: ReturnType<typeof parsed>) {
  const sources = nodes.map((node) => (node.type === 'TSImportType' ? node.argument : node.source)?.value);
  return sources
    .filter((source): source is string => typeof source === 'string')
    .map((source) => ({
      path,
      isOwn: source.startsWith('.'),
      target: source.startsWith('.') ? posix.join(path, '..', source) : source,
    }));
}

const isIn = (path: string, place: string) => path === place || path.startsWith(`${place}/`);

describe('imports', () => {
  it('point one way', () => {
    const imports = core.flatMap(importsOf).filter(({ isOwn, target }) => isOwn || isIn(target, 'lakesmith'));
    const wrong = imports.filter(({ path, target }) => {
      const layer = path.split('/')[0]!;
      return ![layer, ...LAYERS[layer]!].some((place) => isIn(target, place));
    });
    expect(imports.length).toBeGreaterThan(100);
    expect(wrong).toEqual([]);
  });

  it.each(Object.entries(LEVELS))('within %s/ point down its levels, so no stage imports another', (folder, levels) => {
    const partOf = (path: string) => {
      const name = path.split('/')[1]!;
      return name.endsWith('.ts') && !levels.flat().includes(name) ? '*.ts' : name;
    };
    const levelOf = (path: string) => levels.findIndex((parts) => parts.includes(partOf(path)));
    const files = core.filter(({ path }) => isIn(path, folder));
    expect(files.map(({ path }) => path).filter((path) => levelOf(path) === -1)).toEqual([]);
    expect(files.filter(({ path }) => posix.dirname(path) === folder).length).toBeLessThanOrEqual(MOST_LOOSE_FILES);

    const across = files
      .flatMap(importsOf)
      .filter(({ path, target }) => isIn(target, folder) && partOf(target) !== partOf(path));
    expect(across.length).toBeGreaterThan(20);
    expect(across.filter(({ path, target }) => levelOf(target) <= levelOf(path))).toEqual([]);
  });

  it('never lead from a folder back to itself', () => {
    const edges = [...core, ...datasets]
      .flatMap(importsOf)
      .filter(({ isOwn, target }) => isOwn && target.endsWith('.ts'))
      .map(({ path, target }) => [posix.dirname(path), posix.dirname(target)])
      .filter(([from, to]) => from !== to);
    // What is left, once the edges that start or end no chain are taken away again and again, is in a cycle.
    let left = [...new Map(edges.map((edge) => [edge.join(), edge])).values()];
    for (let before = 0; before !== left.length; ) {
      before = left.length;
      left = left.filter(([from, to]) => left.some((next) => next[0] === to) && left.some((last) => last[1] === from));
    }
    expect(edges.length).toBeGreaterThan(100);
    expect(left).toEqual([]);
  });

  it('of a dataset reach only its own folder and the public API', () => {
    const imports = datasets.flatMap(importsOf);
    const wrong = imports.filter(({ path, isOwn, target }) => {
      const folder = posix.dirname(path).split('/').slice(0, 2).join('/');
      return isOwn ? !isIn(target, folder) : folder.includes('/') && /^lakesmith\/(?!dashboard$)/.test(target);
    });
    expect(imports.map(({ target }) => target)).toContain('lakesmith');
    expect(wrong).toEqual([]);
  });
});

it('names no dataset, and none of its tables, in code outside datasets/', () => {
  const names = builtInDatasets().flatMap(({ name, silver, gold }) => [
    name,
    ...[...silver, ...gold].map((table) => table.name),
  ]);
  const named = new RegExp(names.join('|'), 'i');
  const found = core
    .filter(({ path }) => !MAY_NAME_A_DATASET.includes(path))
    .flatMap(({ path, nodes }) => nodes.map((node) => ({ path, text: node.name ?? node.value?.raw ?? node.value })))
    .filter(({ text }) => typeof text === 'string' && named.test(text));
  expect(found).toEqual([]);
});
