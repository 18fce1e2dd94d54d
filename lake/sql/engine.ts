import { createRequire } from 'node:module';
import type * as DuckDB from '@duckdb/node-api';
import { ZONES } from './schema.ts';

export interface EngineOptions {
  /**
   * DuckDB spills to the temporary folder past this.
   * @default 900
   */
  readonly memoryMb?: number;
  /** @default the number of cores */
  readonly threads?: number;
}

/** Loads the native library on first use. `require` is quicker than `import` here, and finds a Lambda layer. */
export function duckdb(): typeof DuckDB {
  return createRequire(import.meta.url)('@duckdb/node-api');
}

/** One in-memory DuckDB database, in UTC, with a schema for each zone. Statements run one at a time. */
export class Engine {
  private queue: Promise<unknown> = Promise.resolve();
  private closed = false;

  private constructor(
    private readonly instance: DuckDB.DuckDBInstance,
    readonly connection: DuckDB.DuckDBConnection,
    private readonly signal: AbortSignal | undefined,
  ) {
    signal?.addEventListener('abort', this.interrupt);
  }

  static async open(temporaryFolder: string, options: EngineOptions = {}, signal?: AbortSignal): Promise<Engine> {
    const instance = await duckdb().DuckDBInstance.create(':memory:', {
      autoinstall_known_extensions: 'false',
      autoload_known_extensions: 'false',
      temp_directory: temporaryFolder,
      memory_limit: `${options.memoryMb ?? 900}MiB`,
      ...(options.threads ? { threads: String(options.threads) } : {}),
    });
    const engine = new Engine(instance, await instance.connect(), signal);
    await engine.run(`
      set global TimeZone = 'UTC';
      set global Calendar = 'gregorian';
      ${ZONES.map((zone) => `create schema ${zone};`).join(' ')}`);
    return engine;
  }

  async run(sql: string): Promise<void> {
    await this.inTurn(() => this.connection.run(sql));
  }

  /** The rows of a small result. Integers of any width are numbers; dates and times are `Date`s. */
  async rows<Row = Record<string, unknown>>(sql: string): Promise<Row[]> {
    const rows = (await this.inTurn(() => this.connection.runAndReadAll(sql))).getRowObjectsJS();
    for (const row of rows) {
      for (const [name, value] of Object.entries(row)) if (typeof value === 'bigint') row[name] = Number(value);
    }
    return rows as Row[];
  }

  /** The only row of a result, such as an aggregate's. */
  async row<Row = Record<string, unknown>>(sql: string): Promise<Row> {
    return (await this.rows<Row>(sql))[0] as Row;
  }

  async count(relation: string): Promise<number> {
    return (await this.row<{ n: number }>(`select count(*) as n from ${relation}`)).n;
  }

  /** Waits for the statement that is running, since closing under one would crash the process. */
  async close(): Promise<void> {
    this.closed = true;
    await this.queue;
    this.signal?.removeEventListener('abort', this.interrupt);
    this.connection.closeSync();
    this.instance.closeSync();
  }

  private inTurn<Result>(statement: () => Promise<Result>): Promise<Result> {
    const result = this.queue.then(() => {
      this.signal?.throwIfAborted();
      if (this.closed) throw new Error('The engine is closed.');
      return statement();
    });
    this.queue = result.catch(() => {});
    return result;
  }

  private readonly interrupt = (): void => this.connection.interrupt();
}
