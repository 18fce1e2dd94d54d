import { mkdtempSync, rmSync } from 'node:fs';
import { availableParallelism, cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { benchEarthquakes } from './earthquakes.ts';
import { benchFormats } from './formats.ts';
import { benchPage } from './page.ts';
import { benchPeer } from './peer.ts';
import { benchReplay } from './replay.ts';
import { benchWeather } from './weather.ts';
import { benchWorkers } from './workers.ts';

const PARTS: Record<string, (folder: string) => Promise<void>> = {
  earthquakes: benchEarthquakes,
  peer: benchPeer,
  page: benchPage,
  weather: benchWeather,
  formats: benchFormats,
  replay: benchReplay,
  workers: benchWorkers,
};

console.log(`Synthetic data. Node ${process.version}, ${availableParallelism()} cores of ${cpus()[0]?.model}.`);
for (const name of process.argv.length > 2 ? process.argv.slice(2) : Object.keys(PARTS)) {
  const part = PARTS[name];
  if (!part) throw new Error(`There is no benchmark "${name}". Choose from ${Object.keys(PARTS).join(', ')}.`);
  const folder = mkdtempSync(join(tmpdir(), 'bench-'));
  try {
    await part(folder);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
