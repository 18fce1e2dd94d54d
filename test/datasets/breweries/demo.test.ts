import { expect, it } from 'vitest';
import { breweries } from '../../../datasets/breweries/index.ts';
import { demoLake } from '../../support/demo.ts';

it('has a synthetic demo with every kind of change', async () => {
  const lake = await demoLake(breweries());
  expect(await lake.rows('select distinct change from brewery_changes')).toHaveLength(3);
});
