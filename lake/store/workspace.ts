import { mkdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { Engine, type EngineOptions } from '../sql/engine.ts';
import { DamagedFileError } from '../support/errors.ts';
import { sha256OfFile } from '../support/hash.ts';
import { type Reporter, SILENT } from '../support/reporter.ts';
import { temporaryFolder } from '../support/temporary.ts';
import type { ObjectStore } from './store.ts';

export interface WorkspaceOptions {
  readonly engine?: EngineOptions;
  /** Stops the work at the next safe point. */
  readonly signal?: AbortSignal;
  readonly reporter?: Reporter;
  /**
   * How many bytes a job that goes through a whole table may hold in the scratch folder before it lets some go.
   * @default 256 MB, a sixteenth of a Lambda's default
   */
  readonly room?: number;
}

/** A store, with the scratch folder and the engine that work on it. DuckDB only ever sees local files. */
export class Workspace {
  readonly signal: AbortSignal | undefined;
  readonly reporter: Reporter;
  readonly room: number;
  private readonly folder = temporaryFolder();
  private readonly work = join(this.folder, 'work');
  private readonly verified = new Map<string, string>();
  private startingEngine: Promise<Engine> | undefined;
  private pathsGiven = 0;

  constructor(
    readonly store: ObjectStore,
    private readonly options: WorkspaceOptions = {},
  ) {
    this.signal = options.signal;
    this.reporter = options.reporter ?? SILENT;
    this.room = options.room ?? 256e6;
    mkdirSync(this.work);
  }

  engine(): Promise<Engine> {
    this.startingEngine ??= Engine.open(join(this.folder, 'spill'), this.options.engine, this.signal);
    return this.startingEngine;
  }

  /** An unused path in the scratch folder. */
  scratchPath(name: string): string {
    return join(this.work, `${this.pathsGiven++}-${name}`);
  }

  scratchFolder(name: string): string {
    const path = this.scratchPath(name);
    mkdirSync(path);
    return path;
  }

  isScratch(path: string): boolean {
    return path.startsWith(this.work);
  }

  /** A local file with an object's bytes, checked against the hash that it was written with. */
  async verifiedFile(key: string, sha256: string | undefined, remedy: string): Promise<string> {
    const path = await this.verifiedIfThere(key, sha256, remedy);
    if (!path) throw new DamagedFileError(`${key} is missing. ${remedy}`);
    return path;
  }

  async verifiedIfThere(key: string, sha256: string | undefined, remedy: string): Promise<string | undefined> {
    const known = this.verified.get(key);
    if (known) return known;
    this.signal?.throwIfAborted();
    const path = await this.store.localFile(key, this.scratchPath('download'));
    if (!path) return undefined;
    if (sha256 && (await sha256OfFile(path)) !== sha256) {
      throw new DamagedFileError(`${key} is damaged: its SHA-256 is not the one it was written with. ${remedy}`);
    }
    this.verified.set(key, path);
    return path;
  }

  /** Notes that a local file was just stored under a key, which saves fetching it back. */
  remember(key: string, path: string): void {
    this.verified.set(key, path);
  }

  /** Drops the scratch copy of an object that will not be read again. */
  forget(key: string): void {
    const path = this.verified.get(key);
    if (path && this.isScratch(path)) rmSync(path, { force: true });
    this.verified.delete(key);
  }

  /** Empties the scratch folder, between the slices of a long job. */
  tidy(): void {
    this.verified.clear();
    rmSync(this.work, { recursive: true, force: true });
    mkdirSync(this.work);
  }

  /** Frees the engine. The next to ask for one gets a new one, and the files fetched so far stay. */
  async closeEngine(): Promise<void> {
    await (await this.startingEngine?.catch(() => undefined))?.close();
    this.startingEngine = undefined;
  }

  async close(): Promise<void> {
    await (await this.startingEngine?.catch(() => undefined))?.close();
    rmSync(this.folder, { recursive: true, force: true });
  }
}
