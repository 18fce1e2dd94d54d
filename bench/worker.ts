/** One call of the gold function, sized as the default Lambda, on a lake whose files it must copy as it would from S3. */
import { plan } from '../functions/gold/spread/plan.ts';
import { work } from '../functions/gold/spread/work.ts';
import { workforce } from '../functions/handlers/gold.ts';
import { engineFor } from '../functions/handlers/invocation.ts';
import { withLake } from '../lake/lake.ts';
import { DownloadingStore } from '../test/support/downloading-store.ts';
import { meters } from './workers.config.ts';

const [folder = '', memoryMb, event = ''] = process.argv.slice(2);
const { task, ...before } = JSON.parse(event);
await withLake(new DownloadingStore(folder), { engine: engineFor(Number(memoryMb)) }, async (lake) => {
  if (task) await work(lake, { datasets: [meters] }, task, workforce());
  else console.log(JSON.stringify(await plan(lake, meters, before, workforce())));
});
