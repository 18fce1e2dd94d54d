import { chmodSync, cpSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, describe, expect, it } from 'vitest';
import { CHECKPOINT_INTERVAL } from '../../../lake/delta/checkpoint.ts';
import { withLake } from '../../../lake/lake.ts';
import { FolderStore } from '../../../lake/store/folder.ts';
import { SILENT } from '../../../lake/support/reporter.ts';
import { creating, failingAt } from '../../support/faulty-store.ts';
import { temporaryFolder } from '../../support/lake.ts';
import { FIRST, SECOND, salesLake, THIRD } from '../../support/sales.ts';

const original = mkdtempSync(join(tmpdir(), 'test-'));
let prepared: Promise<unknown> | undefined;
afterAll(() => rmSync(original, { recursive: true }));

/** A copy of a lake with two loads, and a way to damage the last of its files that matches. */
async function loadedLake() {
  prepared ??= salesLake(new FolderStore(original)).load(FIRST, SECOND);
  await prepared;
  const lake = salesLake(new FolderStore(temporaryFolder()));
  cpSync(original, lake.folder, { recursive: true });
  async function damage(pattern: RegExp, change: (bytes: Buffer) => Buffer | string | undefined = flipByte) {
    const key = (await lake.keys('')).findLast((each) => pattern.test(each))!;
    const [path, bytes] = [join(lake.folder, key), readFileSync(join(lake.folder, key))];
    const changed = change(Buffer.from(bytes));
    chmodSync(path, 0o644);
    if (changed === undefined) rmSync(path);
    else writeFileSync(path, changed);
    return { key, repair: () => writeFileSync(path, bytes) };
  }
  return { ...lake, damage };
}

const flipByte = (bytes: Buffer) =>
  bytes.fill(bytes[bytes.length >> 1]! ^ 1, bytes.length >> 1, (bytes.length >> 1) + 1);
const cutInHalf = (bytes: Buffer) => bytes.subarray(0, bytes.length >> 1);
const dropLastLine = (bytes: Buffer) => bytes.toString().replace(/.*\n$/, '');
const lose = () => undefined;

describe('a damaged file is named', () => {
  it.each([
    ['a changed bronze file', /^bronze.*files/, flipByte],
    ['a lost bronze file', /^bronze.*files/, lose],
    ['a cut journal entry', /journal\/0+1\.json/, cutInHalf],
    ['a lost journal entry', /journal\/0+1\.json/, lose],
    ['a lost last journal entry', /journal\/0+2\.json/, lose],
    ['a journal entry without its files', /journal\/0+1\.json/, () => '{"number": 1, "kind": "batch"}'],
    ['a cut verdict', /verdicts/, cutInHalf],
  ])('%s stops a rebuild, with the tables as they were', async (_, pattern, change) => {
    const lake = await loadedLake();
    const [{ key }, versions] = [await lake.damage(pattern, change), await lake.versions()];
    await expect(lake.rebuild()).rejects.toThrow(key);
    expect(await lake.versions()).toEqual(versions);
  });

  it('a bronze file fails only its own batch, which a rebuild loads once the file is put back', async () => {
    const lake = await loadedLake();
    const [known, load] = [await lake.keys('bronze/'), { sales: THIRD.sales }];
    await expect(salesLake(failingAt(lake.store, creating('ops/runs/'))).load(load)).rejects.toThrow('Injected');
    const landed = (await lake.keys('bronze/sales/files/')).find((key) => !known.includes(key))!;
    const { repair } = await lake.damage(new RegExp(landed));
    expect((await lake.run()).warnings.join()).toContain(`${landed} is damaged`);
    await lake.holds(FIRST, SECOND);
    repair();
    await lake.rebuild();
    await lake.holds(FIRST, SECOND, load);
  });

  it.each([
    ['a silver file', /^silver\/sales\/year=2024\/v2/, flipByte],
    ['a lost silver file', /^silver\/sales\/year=2024\/v2/, lose],
    ['a key index', /^silver\/sales\/year=2024\/_v2/, flipByte],
  ])('%s stops a load, and a rebuild repairs it', async (_, pattern, change) => {
    const lake = await loadedLake();
    const { key } = await lake.damage(pattern, change);
    await expect(lake.load(THIRD)).rejects.toThrow(new RegExp(`${key} is (damaged|missing).*lakesmith rebuild`));
    await lake.rebuild();
    await lake.holds(FIRST, SECOND, THIRD);
  });

  it('a gold file stops a query, and a rebuild repairs it', async () => {
    const lake = await loadedLake();
    const { key } = await lake.damage(/^gold\/takings\/year=2024\/v2/);
    await expect(lake.content()).rejects.toThrow(`${key} is damaged`);
    await lake.rebuild();
    await lake.holds(FIRST, SECOND);
  });

  it('an ops file stops a load, with a remedy that works', async () => {
    const lake = await loadedLake();
    const { key } = await lake.damage(/^ops\/runs\/.*\.parquet/);
    await expect(lake.load(THIRD)).rejects.toThrow(new RegExp(`${key} is damaged.*move ops/runs/ away`));
    await lake.remove('ops/runs/');
    await lake.run();
    await lake.holds(FIRST, SECOND, THIRD);
  });

  it.each([
    ['cut', /2\.json/, cutInHalf],
    ['cut at the end of a line', /2\.json/, dropLastLine],
    ['emptied', /2\.json/, () => ''],
    ['overwritten', /2\.json/, () => 'null\n'],
    ['lost', /1\.json/, lose],
  ])('a commit that is %s stops readers and vacuum, with a remedy that works', async (_, name, change) => {
    const lake = await loadedLake();
    const { key } = await lake.damage(new RegExp(`^silver/sales/_delta_log/0+${name.source}`), change);
    const keys = await lake.keys('');
    await expect(lake.content()).rejects.toThrow(new RegExp(`${key} is (damaged|missing).*move silver/sales/ away`));
    await expect(lake.vacuum()).rejects.toThrow(key);
    expect(await lake.keys('')).toEqual(keys);
    await lake.remove('silver/sales/');
    await lake.rebuild();
    await lake.holds(FIRST, SECOND);
  });

  it('a checkpoint is passed over with a warning, whichever of its bytes has changed', async () => {
    const lake = await loadedLake();
    const table = { zone: 'silver', name: 'sales' } as const;
    const expected = await lake.use(async (open) => {
      let snapshot = await open.log(table).latest();
      while (snapshot!.version <= 2 * CHECKPOINT_INTERVAL)
        snapshot = await open.log(table).commit(snapshot, [], { operation: 'WRITE' });
      return snapshot!;
    });
    const read = async (version: number) => {
      const warnings: string[] = [];
      const reporter = { ...SILENT, warn: (message: string) => void warnings.push(message) };
      const { files, progress, state } = await withLake(lake.store, { reporter }, async (open) => {
        await open.log(table).latest();
        return open.log(table).at(version);
      });
      expect([[...files.keys()].sort(), progress, state]).toEqual([
        [...expected.files.keys()].sort(),
        expected.progress,
        expected.state,
      ]);
      return warnings.join();
    };
    const renameFile = (bytes: Buffer) =>
      Buffer.from(bytes.toString('latin1').replaceAll('year=202', 'year=102'), 'latin1');
    for (const [pattern, change, version] of [
      [/^silver\/sales.*20\.checkpoint/, flipByte, expected.version],
      [/^silver\/sales.*20\.checkpoint/, lose, expected.version],
      [/^silver\/sales.*_last_checkpoint/, cutInHalf, expected.version],
      [/^silver\/sales.*10\.checkpoint/, cutInHalf, 12],
      [/^silver\/sales.*10\.checkpoint/, renameFile, 12],
    ] as const) {
      const { key, repair } = await lake.damage(pattern, change);
      expect(await read(version)).toContain(key);
      repair();
    }
    expect(await read(12)).toBe('');
  });
});

describe("the lake's format version", () => {
  it('is recorded, and a newer one is refused by readers and writers alike', async () => {
    const lake = await loadedLake();
    expect(JSON.parse(readFileSync(join(lake.folder, 'lakesmith.json'), 'utf8'))).toEqual({ formatVersion: 1 });
    await lake.damage(/^lakesmith\.json/, () => '{"formatVersion": 2}');
    const keys = await lake.keys('');
    for (const command of [lake.content, lake.run, lake.rebuild, lake.vacuum])
      await expect(command()).rejects.toThrow(/has format version 2.*Upgrade Lakesmith/);
    expect(await lake.keys('')).toEqual(keys);
  });
});
