import { defineDataset } from 'lakesmith';

/** A rank needs every row at once, so no partition can be worked out alone. On a stack, Athena does it. */
export const riverRanks = defineDataset({
  name: 'river_ranks',
  description: "Each day's place among all that a river has seen.",
  uses: ['river_gauges'],
  gold: [
    {
      name: 'river_day_ranks',
      description: 'One row per river and UTC day that has a level.',
      engine: 'athena',
      key: ['river', 'date'],
      partitionBy: 'year',
      columns: {
        river: ['string', 'The river'],
        date: ['date', 'The day'],
        year: ['integer', 'Its year'],
        peak_m: ['double', 'The highest level that day, in metres'],
        place: ['long', "1 for the river's highest day"],
      },
      sql: `
        select river, date, year(date) as year, peak_m, rank() over (partition by river order by peak_m desc) as place
        from gold.river_daily
        where peak_m is not null`,
      checks: {
        has_a_first: {
          description: 'Each river has a highest day',
          violations: 'select river from gold.river_day_ranks group by river having min(place) > 1',
        },
      },
    },
  ],
});
