/** A lakehouse's settings. What each dataset does is set in the config. */
export interface LakehouseProps {
  /**
   * Names the Glue databases (`<name>_gold`), the state machine, the workgroups, the schedules and the alarms.
   * @default the stack's name, in lower case
   */
  readonly name?: string;
  /**
   * The file that lists the datasets. It is bundled into the Lambdas with everything that it imports.
   * @default `lakesmith.config.ts` in the working folder, or the built-in datasets if there is none
   */
  readonly configFile?: string;
  /**
   * The name of a bucket to adopt: an empty one, or one that holds a lake. It must be in the stack's region.
   * @default a new bucket, which is kept when the stack goes
   */
  readonly existingBucket?: string;
  /**
   * Memory for each stage, from 1,024. DuckDB's memory and threads follow from it. A new AWS account allows 3,008.
   * @default 2048, and 1769 for Bronze and Dashboard
   */
  readonly memoryMb?: number;
  /**
   * The size of each stage's `/tmp`, up to 10,240, which holds a slice's files and whatever DuckDB spills.
   * @default 4096
   */
  readonly temporaryStorageMb?: number;
  /**
   * How many functions may work on one run's gold at once, when it is too much for one, up to 40.
   * A new AWS account allows 10 Lambdas in all.
   * @default 8
   */
  readonly workers?: number;
  /** @default 'arm64' */
  readonly architecture?: 'arm64' | 'x86_64';
  /**
   * Whether DuckDB is a layer. Otherwise it goes in the functions' own code, which each deploy then uploads again.
   * @default true
   */
  readonly duckdbLayer?: boolean;
  /**
   * Variables for the Lambdas, beside any `LAKESMITH_<DATASET>_URL` that is set at synth. They show in the template,
   * so keep keys out.
   * @default none
   */
  readonly environment?: Readonly<Record<string, string>>;
  /**
   * One of the periods that CloudWatch Logs allows.
   * @default 30
   */
  readonly logRetentionDays?: number;
  /**
   * Whether the schedules fire. Without them, the alarms that watch them are dropped.
   * @default true
   */
  readonly schedules?: boolean;
  /**
   * When to remove the files that no retained version needs. It takes the same values as a dataset's `schedule`.
   * @default Sundays, 03:45 UTC
   */
  readonly vacuumSchedule?: string | false;
  /**
   * How far back `restore` and `--as-of` can go after a scheduled vacuum.
   * @default 7
   */
  readonly vacuumRetainDays?: number;
  /**
   * Whether to create the Glue tables, the Athena workgroups and the analyst's policy.
   * @default true
   */
  readonly catalog?: boolean;
  /**
   * Puts the datasets' Glue tables and saved queries in nested stacks, for a lake that would pass CloudFormation's 500
   * resources. To change it on a deployed stack, first deploy once with `'moving'`, which leaves them out.
   * @default false
   */
  readonly nestedCatalog?: boolean | 'moving';
  /**
   * Whether to save the datasets' queries in Athena.
   * @default true
   */
  readonly savedQueries?: boolean;
  /**
   * Athena cancels a query that scans more than this.
   * @default 10240
   */
  readonly scanLimitMb?: number;
  /**
   * The same, for each query of a model with `engine: 'athena'`.
   * @default 102400
   */
  readonly modelScanLimitMb?: number;
  /**
   * An address to subscribe to the alarms. Confirm the first message.
   * @default none
   */
  readonly alarmEmail?: string;
  /**
   * Where your team reads the runbook. Each alarm then links to its entry there.
   * @default none: an alarm says what to do first, and names its entry
   */
  readonly runbookUrl?: string;
  /**
   * Serves `dashboard/`, and nothing else, through CloudFront **to anyone who has the address**.
   * @default false
   */
  readonly publicDashboards?: boolean;
}
