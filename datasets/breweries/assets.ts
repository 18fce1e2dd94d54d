import { mkdir, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { borders, featuresContaining } from '@rapideditor/country-coder';
import { BOXES_FILE } from './countries.ts';

/** Such as "United States", which country-coder knows only in full. */
const EVERYDAY_NAMES = new Intl.DisplayNames('en', { type: 'region' });

/** Writes a box around each piece of land, with the names of all that it is part of. Only the build calls this. */
export async function buildAssets(folder: string): Promise<void> {
  const boxes = borders.features.flatMap(({ geometry, properties }) => {
    const wholes = featuresContaining(properties.id).map((feature) => feature.properties);
    const names = wholes.flatMap(({ nameEn, aliases = [], iso1A2, iso1A3 }) => {
      return [nameEn, ...aliases, iso1A2, iso1A3, iso1A2 && EVERYDAY_NAMES.of(iso1A2)];
    });
    const polygons: number[][][][] = geometry?.type === 'MultiPolygon' ? geometry.coordinates : [];
    return polygons.map(([outline = []]) => {
      const [xs, ys] = [outline.map(([x = 0]) => x), outline.map(([, y = 0]) => y)];
      return {
        names: names.flatMap((name) => name?.toLowerCase() ?? []),
        west: Math.min(...xs),
        south: Math.min(...ys),
        east: Math.max(...xs),
        north: Math.max(...ys),
      };
    });
  });
  await mkdir(folder, { recursive: true });
  await writeFile(join(folder, BOXES_FILE), JSON.stringify(boxes));
}
