import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { drawPage } from '../../../functions/pages/publish.ts';
import { padded } from '../../../lake/delta/actions.ts';
import { withLake } from '../../../lake/lake.ts';
import { FolderStore } from '../../../lake/store/folder.ts';
import { csv, docks } from '../../support/docks.ts';
import { intercepted } from '../../support/faulty-store.ts';
import { testLake } from '../../support/lake.ts';

it('reads only the newest partitions that fit of a large table, and says what the page lacks', async () => {
  const dataset = docks({ gold: { partitionBy: 'area' } });
  const lake = testLake(dataset);
  await lake.import(csv('id,area,bikes', '1,a,1', '2,b,2', '3,c,3', '4,d,4'));

  /** Draws the page while the log says that each file has a size. */
  const drawn = async (megabytes: number) => {
    const commit = join(lake.folder, `gold/areas/_delta_log/${padded(1)}.json`);
    writeFileSync(commit, readFileSync(commit, 'utf8').replace(/"size":\d+/g, `"size":${megabytes * 1e6}`));
    const opened: string[] = [];
    const store = intercepted(new FolderStore(lake.folder), ({ method, key }, proceed) => {
      if (method === 'localFile') opened.push(key.split('/')[2]!);
      return proceed();
    });
    const html = String(await withLake(store, {}, (open) => drawPage(open, { datasets: [dataset] }, 'bikes')));
    return {
      opened: opened.sort(),
      notice: /Not all of the data\.<\/strong> (.*?) A page reads at most 250 MB/.exec(html)?.[1],
      bikes: JSON.parse(/data-name="gold.areas rows">(.*?)<\/script>/.exec(html)![1]!).bikes,
    };
  };

  expect(await drawn(62)).toMatchObject({ notice: undefined, bikes: [1, 2, 3, 4] });
  expect(await drawn(100)).toEqual({
    opened: ['area=c', 'area=d'],
    notice: 'gold.areas has 4 rows to show, in 400 MB, and only the 2 of area c to d were read.',
    bikes: [3, 4],
  });
  expect(await drawn(300)).toMatchObject({ opened: [], notice: expect.stringContaining('none of them was read') });
});
