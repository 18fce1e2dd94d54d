import { assetPath, type Engine, literal } from 'lakesmith';

export const BOXES_FILE = 'breweries-boxes.json';

/** About 100 km, so that a position near a border, or a rough one, is never doubted. */
const MARGIN_DEGREES = 1;

/** Defines `lies_far_outside(country, longitude, latitude)`, which is false without a position or a known country. */
export async function prepareCountries(engine: Engine): Promise<void> {
  await engine.run(`
    create or replace macro lies_far_outside(stated, x, y) as coalesce((
      select not bool_or(
        x between west - ${MARGIN_DEGREES} and east + ${MARGIN_DEGREES}
        and y between south - ${MARGIN_DEGREES} and north + ${MARGIN_DEGREES}
      )
      from (select unnest(names) as known_as, * from read_json(${literal(assetPath(BOXES_FILE))}))
      where known_as = lower(stated)
    ), false)`);
}
