import { readdirSync } from 'node:fs';
import { join } from 'node:path';

/** Every data file that has been written to a lake's gold. */
export const goldFiles = (folder: string) =>
  readdirSync(join(folder, 'gold'), { recursive: true, encoding: 'utf8' })
    .filter((path) => /year=.*\.parquet$/.test(path))
    .sort();
