import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { Dataset } from 'lakesmith';
import { EDITION } from '../../functions/ledger/manifest.ts';
import { rulesFingerprint } from '../../lake/dataset/rules.ts';
import { sha256 } from '../../lake/support/hash.ts';

const START = Date.UTC(2025, 0, 1);

export const hour = (n: number) => new Date(START + n * 3600_000);

/** Writes the bronze that a run each hour would have left, had each been accepted. Running them would take far longer. */
export function writeHourlyBronze(folder: string, dataset: Dataset, bodies: readonly string[]) {
  const write = (key: string, content: unknown) => {
    mkdirSync(dirname(join(folder, key)), { recursive: true });
    writeFileSync(join(folder, key), typeof content === 'string' ? content : JSON.stringify(content));
  };
  const root = `bronze/${dataset.name}`;
  const rules = rulesFingerprint(dataset);
  for (const [index, body] of bodies.entries()) {
    const [number, time, hash] = [index + 1, hour(index).toISOString(), sha256(body)];
    const name = `${String(number).padStart(10, '0')}.json`;
    const file = {
      key: `${root}/files/${hash}`,
      origin: `hour-${index}`,
      capturedAt: time,
      bytes: body.length,
      sha256: hash,
    };
    const run = { runId: `run-${number}`, startedAt: time, slice: 0, landedAt: time };
    write(file.key, body);
    write(`${root}/journal/${name}`, { number, kind: 'batch', id: `batch-${number}`, ...run, files: [file] });
    write(`${root}/verdicts/${name}`, {
      rows: { read: 0, kept: 0, superseded: 0, quarantined: 0 },
      warnings: [],
      rules,
      edition: EDITION,
    });
  }
}
