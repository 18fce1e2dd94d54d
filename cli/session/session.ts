import type { Config } from '../../lake/config.ts';
import { type Lake, withLake } from '../../lake/lake.ts';
import { LakeError, UsageError } from '../../lake/support/errors.ts';
import type { Terminal } from '../output/terminal.ts';
import type { DeployedStack } from '../stack/index.ts';

export interface GlobalOptions {
  readonly lake?: string;
  readonly stack?: string;
  readonly config?: string;
}

/** What every command works with: the config, and the lake or the stack that the options name. */
export class Session {
  private loadingConfig: Promise<Config> | undefined;
  private connecting: Promise<DeployedStack> | undefined;

  constructor(
    readonly options: GlobalOptions,
    readonly terminal: Terminal,
    readonly signal: AbortSignal,
  ) {}

  /** The same session, for work that can be stopped without ending the command. */
  stoppedBy(signal: AbortSignal): Session {
    const session = new Session(this.options, this.terminal, signal);
    session.loadingConfig = this.config();
    return session;
  }

  config(): Promise<Config> {
    this.loadingConfig ??= import('./load-config.ts').then(({ loadConfig }) => loadConfig(this.options.config));
    return this.loadingConfig;
  }

  /** The deployed stack, if `--stack` names one. */
  async stack(): Promise<DeployedStack | undefined> {
    const name = this.options.stack;
    if (name === undefined) return undefined;
    this.connecting ??= import('../stack/index.ts').then(({ connectStack }) => connectStack(name, this.signal));
    return this.connecting;
  }

  /** Works on the lake, which need not exist yet. */
  async withLake<Result>(work: (lake: Lake) => Promise<Result>, fallback = '.lake'): Promise<Result> {
    const location = (await this.stack())?.lakeLocation ?? this.options.lake ?? fallback;
    if (location === '' || /^(?!s3:)\w+:\/\//.test(location)) {
      throw new UsageError(`--lake is "${location}", and must be a folder or s3://bucket.`);
    }
    const memoryMb = Number(process.env.LAKESMITH_MEMORY_MB) || undefined;
    return withLake(location, { signal: this.signal, reporter: this.terminal, engine: { memoryMb } }, work);
  }

  /** Works on a lake that must exist, so that a mistyped place is not taken for an empty lake. */
  withExistingLake<Result>(work: (lake: Lake) => Promise<Result>): Promise<Result> {
    return this.withLake((lake) => {
      if (lake.exists) return work(lake);
      throw new LakeError(
        `There is no lake at ${lake.store.location}. Name one with --lake, or start one with "lakesmith run".`,
      );
    });
  }

  /** Reads the lake. One that does not exist reads as empty, with a warning. */
  reading<Result>(work: (lake: Lake) => Promise<Result>): Promise<Result> {
    return this.withLake((lake) => {
      if (!lake.exists) this.terminal.warn(`There is no lake at ${lake.store.location} yet, so every table is empty.`);
      return work(lake);
    });
  }
}
