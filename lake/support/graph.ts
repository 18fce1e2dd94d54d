export interface Edge {
  readonly from: string;
  readonly to: string;
}

export type Side = 'upstream' | 'downstream';

/** The edges on every path that ends at a node, or that starts at it. */
export function edgesAround<Each extends Edge>(edges: readonly Each[], node: string, side: Side): Each[] {
  const [near, far] = side === 'upstream' ? (['to', 'from'] as const) : (['from', 'to'] as const);
  const reached = new Set([node]);
  for (const name of reached) for (const edge of edges) if (edge[near] === name) reached.add(edge[far]);
  return edges.filter((edge) => reached.has(edge[near]));
}
