import { execSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { messageOf, UsageError } from '../../lake/support/errors.ts';
import type { Settings } from '../settings/settings.ts';
import { cacheFolder } from './cache.ts';

/**
 * The folder of a Lambda layer with the installed version of DuckDB, built for Linux whatever system this is.
 * npm fetches it once, into the user's cache.
 */
export function duckdbLayerFolder(architecture: Settings['architecture']): string {
  const { version } = createRequire(import.meta.url)('@duckdb/node-api/package.json');
  const platform = `linux-${architecture === 'arm64' ? 'arm64' : 'x64'}`;
  const cache = cacheFolder();
  const folder = join(cache, `duckdb-${version}-${platform}`);
  if (existsSync(folder)) return folder;

  mkdirSync(cache, { recursive: true });
  const draft = mkdtempSync(join(cache, '.duckdb-'));
  const project = join(draft, 'nodejs');
  const binding = `@duckdb/node-bindings-${platform}`;
  try {
    mkdirSync(project);
    const dependencies = { '@duckdb/node-api': version, [binding]: version };
    writeFileSync(join(project, 'package.json'), JSON.stringify({ dependencies }));
    // `--force` accepts another system's binding, and `--omit` leaves out this system's.
    execSync('npm install --prefix . --force --omit=optional --ignore-scripts --no-package-lock --no-audit --no-fund', {
      cwd: project,
      stdio: 'pipe',
    });
    // It would record the registry's address.
    rmSync(join(project, 'node_modules', '.package-lock.json'), { force: true });
    renameSync(draft, folder);
  } catch (error) {
    rmSync(draft, { recursive: true, force: true });
    // Another synth may have got there first.
    if (existsSync(folder)) return folder;
    throw new UsageError(`Cannot fetch ${binding}@${version} for Lambda. Check npm's registry. ${messageOf(error)}`);
  }
  return folder;
}
