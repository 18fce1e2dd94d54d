import { execFileSync, spawnSync } from 'node:child_process';
import { statfsSync } from 'node:fs';
import { expect, it, onTestFinished, type TestContext } from 'vitest';
import { explain } from '../../cli/session/explain.ts';
import { earthquakes } from '../../datasets/index.ts';
import { FolderStore } from '../../lake/store/folder.ts';
import { creating, failingAt } from '../support/faulty-store.ts';
import { temporaryFolder, testLake } from '../support/lake.ts';
import { modelOf, quakeLake, rivalBatches } from './quakes.ts';

const FULL = /The disk is full.*No table is harmed/s;

/** A real file system that can be filled. Mounting takes a privilege, so the test is skipped without it. */
function smallDisk(skip: TestContext['skip']) {
  const folder = temporaryFolder();
  const mounted = spawnSync('mount', ['-t', 'tmpfs', '-o', 'size=64m', 'tmpfs', folder]).status === 0;
  if (!mounted) skip('This user may not mount a tmpfs.');
  onTestFinished(() => void execFileSync('umount', [folder]));
  return {
    folder,
    leaveFree(kib: number) {
      const { blocks, bfree, bsize } = statfsSync(folder);
      execFileSync('mount', ['-o', `remount,size=${(blocks - bfree) * bsize + kib * 1024}`, folder]);
    },
  };
}

type QuakeLake = ReturnType<typeof quakeLake>;

/** Imports a batch in each of some tight spots, and again with room. Returns how many times the disk was full. */
async function squeeze(
  lake: QuakeLake,
  sizes: number[],
  tighten: (size: number) => Parameters<QuakeLake['start']>[1],
  relax = () => {},
) {
  const batches = rivalBatches(sizes.length + 1);
  await lake.import(batches[0]!.file);
  let failures = 0;
  for (const [round, size] of sizes.entries()) {
    const loaded = batches.slice(0, round + 2);
    const { file } = loaded.at(-1)!;
    const { status, stderr } = await lake.start(['import', 'earthquakes', file], tighten(size)).ended;
    relax();
    if (status !== 0) {
      expect({ size, status, stderr }).toEqual({ size, status: 1, stderr: expect.stringMatching(FULL) });
      failures++;
    }
    await lake.expectWhole(modelOf(loaded.slice(0, -1)), modelOf(loaded));
    await lake.import(file);
    await lake.expectLoaded(loaded);
  }
  return failures;
}

it("a lake's disk that fills up is reported, and nothing is lost", async ({ skip }) => {
  const disk = smallDisk(skip);
  const tighten = (kib: number) => void disk.leaveFree(kib);
  const failures = await squeeze(quakeLake(disk.folder), [0, 24, 64, 120], tighten, () => disk.leaveFree(65_536));
  expect(failures).toBe(4);
});

it('a scratch disk that fills up is reported, and is not blamed on the batch', async ({ skip }) => {
  const disk = smallDisk(skip);
  const tighten = (kib: number) => {
    disk.leaveFree(kib);
    return { env: { TMPDIR: disk.folder } };
  };
  expect(await squeeze(quakeLake(), [4, 16, 40], tighten)).toBe(3);
});

it('a limit on file size is reported as a full disk', async () => {
  const tighten = (blocks: number) => ({ wrapper: ['sh', '-c', `ulimit -f ${blocks} && exec "$@"`, 'sh'] });
  expect(await squeeze(quakeLake(), [2, 10], tighten)).toBe(2);
});

it.each(['bronze/', 'ops/quarantine/', 'silver/', 'gold/'])('ENOSPC from the store in %s loses nothing', async (at) => {
  const lake = quakeLake();
  const [batch] = rivalBatches(1);
  const error = Object.assign(new Error('ENOSPC: no space left on device, write'), { code: 'ENOSPC' });
  const isData = (key: string) => !key.includes('_delta_log');
  const full = failingAt(new FolderStore(lake.folder), (each) => creating(at)(each) && isData(each.key), { error });
  expect(await testLake(earthquakes(), full).import(batch!.file).catch(explain)).toMatch(FULL);
  await lake.import(batch!.file);
  await lake.expectLoaded([batch!]);
});
