import { execFile } from 'node:child_process';
import { existsSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { installPeer } from '../scripts/emulators/install.ts';
import { importEarthquakes, medians } from './measure.ts';
import { report, reportRatio } from './report.ts';
import { writePages } from './synthetic.ts';

/** A tuned script with no bronze, checks or merge. It is not part of the project. */
const SCRIPT = process.env.LAKESMITH_PEER ?? join(import.meta.dirname, '../../shared/peers/minimal.py');

/** A million earthquakes, against the script. It reads only bare arrays, so both get those. */
export async function benchPeer(folder: string): Promise<void> {
  if (!existsSync(SCRIPT)) return console.log(`Skipped the minimal script, which is not at ${SCRIPT}.`);
  const python = join(await installPeer(), 'python');
  const [pages, tables] = [join(folder, 'pages'), join(folder, 'tables')];
  writePages(pages, 0, 1_000_000, 'array');

  const { ours, theirs } = await medians(5, {
    ours: () => importEarthquakes(join(folder, 'lake'), [pages], '1,000,000'),
    async theirs(): Promise<{ seconds: number }> {
      rmSync(tables, { recursive: true, force: true });
      const started = performance.now();
      await promisify(execFile)(python, [SCRIPT, pages, tables]);
      return { seconds: (performance.now() - started) / 1000 };
    },
  });
  reportRatio('Import 1,000,000, against the minimal script', ours, theirs, 1.3);
  report('  peak memory', ours.megabytes, 1000, ' MB');
}
