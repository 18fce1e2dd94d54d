import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

/** A user's page for a table of tides, in two modules, as the manual shows it. By path from the config's folder. */
export const OWN_PAGE = {
  'tides/page.ts': `
    import { bars, card, cards, chart, Plot, panel, rows, show } from 'lakesmith/dashboard';
    import { metres, type Port } from './words.js';

    const ports = rows<Port>('ports').sort((a, b) => b.highest - a.highest);
    show(
      cards(card('Highest tide', metres(ports[0]?.highest ?? 0))),
      panel(
        { title: 'By port', note: 'In metres.' },
        bars('Highest tide by port', () => ports.map(({ port, highest }) => ({ label: port, value: highest }))),
        chart('Ports as dots', () => ({ marks: [Plot.dot(ports, { x: 'highest', y: 'port' })] })),
      ),
    );`,
  'tides/words.ts': `
    import { format } from 'lakesmith/dashboard';

    export interface Port {
      readonly port: string;
      readonly highest: number;
    }
    export const metres = (level: number): string => \`\${format.number(level, 1)} metres above datum\`;`,
  'tides.config.ts': `
    import { defineConfig, defineDataset, pageScript } from 'lakesmith';

    const columns = { port: ['string', 'Where'], level_m: ['double', 'How high'] } as const;
    export default defineConfig({
      datasets: [
        defineDataset({
          name: 'tides',
          description: 'Synthetic tides.',
          source: { url: 'http://127.0.0.1:9', async fetch() {} },
          silver: [{ name: 'tides', description: 'One row per port.', key: ['port'], columns, merge: { mode: 'upsert' } }],
          gold: [],
          dashboard: {
            data: () => ({ ports: 'select port, level_m as highest from silver.tides' }),
            script: pageScript('./tides/page.ts'),
          },
        }),
      ],
    });`,
  'tides.csv': 'port,level_m\nDover,6.5\nBrest,7.25\n',
};

/** Text that only the compiled page holds. */
export const OWN_WORDS = 'metres above datum';

/** Writes those files into a folder, with any changes, and returns the config's path. */
export function writeOwnPage(folder: string, changes: Record<string, string> = {}) {
  mkdirSync(join(folder, 'tides'), { recursive: true });
  for (const [path, text] of Object.entries({ ...OWN_PAGE, ...changes })) writeFileSync(join(folder, path), text);
  return join(folder, 'tides.config.ts');
}
