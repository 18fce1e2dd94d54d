import { Graph, layout } from '@dagrejs/dagre';
import { type Child, h, param, setParams, watch } from 'lakesmith/dashboard';
import { type Edge, edgesAround } from '../../lake/support/graph.ts';

export interface GraphNode {
  readonly name: string;
  readonly width: number;
  readonly content: readonly Child[];
}

interface Point {
  readonly x: number;
  readonly y: number;
}

const NODE_HEIGHT = 68;
const MARGIN = 6;

/**
 * Nodes from left to right, as buttons over their edges. Pressing one puts its name in the parameter `table`, and picks
 * out every path through it.
 */
export function graph(label: string, nodes: readonly GraphNode[], edges: readonly Edge[]): HTMLElement {
  const plan = new Graph().setGraph({
    rankdir: 'LR',
    nodesep: 12,
    edgesep: 10,
    ranksep: 36,
    marginx: MARGIN,
    marginy: MARGIN,
  });
  for (const { name, width } of nodes) plan.setNode(name, { width, height: NODE_HEIGHT });
  for (const { from, to } of edges) plan.setEdge(from, to, {});
  layout(plan);
  const { width, height } = plan.graph();
  const sideOf = (name: string, side: number): Point => {
    const node = plan.node(name);
    return { x: node.x + (side * node.width) / 2, y: node.y };
  };

  const lines = edges.map((edge) => {
    const points = [sideOf(edge.from, 1), ...plan.edge(edge.from, edge.to).points.slice(1, -1), sideOf(edge.to, -1)];
    return { ...edge, element: svg('path', { d: arrowThrough(points), 'data-from': edge.from, 'data-to': edge.to }) };
  });
  // The keyboard goes through them as the eye does: down each column in turn.
  const inOrder = nodes.toSorted(
    ({ name: a }, { name: b }) => plan.node(a).x - plan.node(b).x || plan.node(a).y - plan.node(b).y,
  );
  const buttons = inOrder.map(({ name, width, content }) => {
    const { x, y } = sideOf(name, -1);
    const style = `left: ${x}px; top: ${y - NODE_HEIGHT / 2}px; width: ${width}px; height: ${NODE_HEIGHT}px`;
    const click = (): void => setParams({ table: param('table') === name ? '' : name });
    return {
      name,
      element: h('button', { type: 'button', class: 'node', 'data-node': name, style, click }, ...content),
    };
  });

  watch(() => {
    const chosen = param('table');
    const path = [...edgesAround(lines, chosen, 'upstream'), ...edgesAround(lines, chosen, 'downstream')];
    for (const line of lines) line.element.classList.toggle('on-path', path.includes(line));
    for (const { name, element } of buttons) {
      element.setAttribute('aria-expanded', String(name === chosen));
      element.classList.toggle(
        'on-path',
        path.some(({ from, to }) => from === name || to === name),
      );
    }
  });

  const drawing = svg('svg', { width: String(width), height: String(height), 'aria-hidden': 'true' });
  drawing.append(...lines.map(({ element }) => element));
  const canvas = h(
    'div',
    { class: 'graph', style: `width: ${width}px` },
    drawing,
    ...buttons.map(({ element }) => element),
  );
  return h('div', { class: 'scroller', role: 'group', 'aria-label': label }, canvas);
}

/** Curves that are level at each point, and a head at the last. */
function arrowThrough(points: readonly Point[]): string {
  const curves = points.map(({ x, y }, index) => {
    const last = points[index - 1];
    return last ? `C${(last.x + x) / 2},${last.y} ${(last.x + x) / 2},${y} ${x},${y}` : `M${x},${y}`;
  });
  return `${curves.join('')}m-5,-4l5,4l-5,4`;
}

function svg(tag: string, attributes: Readonly<Record<string, string>>): SVGElement {
  const element = document.createElementNS('http://www.w3.org/2000/svg', tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  return element;
}
