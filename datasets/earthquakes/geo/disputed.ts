import type { Atlas } from './atlas.ts';
import { countryAt, indexBorders, type Ring } from './borders.ts';

/**
 * country-coder draws borders by who holds the ground, and ISO 3166 sometimes differs. These are regions of
 * country-coder's, by their id there, each with the country that ISO lists it under.
 */
export const DISPUTED_REGIONS: Readonly<Record<string, string>> = {
  // Crimea and Sevastopol: UA-43 and UA-40.
  Q7835: 'UA',
  // Northern Cyprus: CY-06 and parts of other districts.
  Q23681: 'CY',
};

/** Areas that country-coder has no region for. Whatever within the outline would be `held`'s is `listed`'s. */
const DISPUTED_AREAS: readonly { held: string; listed: string; outline: Ring }[] = [
  // Western Sahara, and the sea off it: all that lies south of 27°40′ N.
  {
    held: 'MA',
    listed: 'EH',
    // biome-ignore format: a line for each corner would bury the rest
    outline: [[-30, 20], [-8, 20], [-8, 27.6667], [-30, 27.6667], [-30, 20]],
  },
  // The Golan: SY-QU. Its western edge is a rough line along the Jordan and the Sea of Galilee's eastern shore.
  {
    held: 'IL',
    listed: 'SY',
    // biome-ignore format: a line for each corner would bury the rest
    outline: [
      [35.62, 33.4], [35.62, 33.27], [35.68, 33.24], [35.66, 33.09], [35.63, 33.02], [35.62, 32.9],
      [35.65, 32.87], [35.65, 32.74], [35.63, 32.6], [36, 32.6], [36, 33.4], [35.62, 33.4],
    ],
  },
];

/** Gives the function that corrects the country found for a point, where that is in one of the areas. */
export function isoCorrection({ countries }: Atlas): (country: number, longitude: number, latitude: number) => number {
  const numberOf = (wanted: string): number => countries.findIndex(({ code }) => code === wanted);
  const areas = DISPUTED_AREAS.map(({ held, listed, outline }) => ({
    held: numberOf(held),
    listed: numberOf(listed),
    outline,
  }));
  const outlines = indexBorders(areas.map(({ outline }, number) => ({ rings: [outline], country: number })));
  return (country, longitude, latitude) => {
    if (!areas.some(({ held }) => held === country)) return country;
    const area = areas[countryAt(outlines, longitude, latitude)];
    return area?.held === country ? area.listed : country;
  };
}
