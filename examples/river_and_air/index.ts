import { defineDataset } from 'lakesmith';

/** It has no source and no silver: its one model joins the gold of two other datasets. */
export const riverAndAir = defineDataset({
  name: 'river_and_air',
  description: 'The highest river beside the worst air, day by day.',
  uses: ['river_gauges', 'air_quality'],
  gold: [
    {
      name: 'daily_extremes',
      description: 'One row per UTC day that either network reported on.',
      key: ['date'],
      columns: {
        date: ['date', 'The day'],
        peak_m: ['double', 'The highest level of any river, in metres'],
        worst_pm25: ['double', 'The highest mean PM2.5 of any city, in µg/m³'],
      },
      sql: `
        with rivers as (select date, max(peak_m) as peak_m from gold.river_daily group by date),
        air as (select date, max(pm25_avg) as worst_pm25 from gold.air_daily group by date)
        select date, peak_m, worst_pm25
        from rivers full join air using (date)`,
    },
  ],
});
