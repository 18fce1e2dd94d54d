import { defineConfig } from 'lakesmith';
import { airQuality } from './air_quality/index.ts';
import { riverAndAir } from './river_and_air/index.ts';
import { riverGauges } from './river_gauges/index.ts';
import { riverRanks } from './river_ranks/index.ts';

export default defineConfig({
  datasets: [riverGauges, airQuality, riverAndAir, riverRanks],
});
