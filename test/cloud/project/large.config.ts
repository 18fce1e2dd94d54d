import { defineConfig } from 'lakesmith';
import { riverGauges } from '../../../examples/river_gauges/index.ts';
import { riverRanks } from '../../../examples/river_ranks/index.ts';
import { payments } from './payments.ts';

export default defineConfig({ datasets: [payments, riverGauges, riverRanks] });
