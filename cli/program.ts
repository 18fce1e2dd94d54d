import { Command, Option } from 'commander';
import manifest from '../package.json' with { type: 'json' };
import type { Terminal } from './output/terminal.ts';
import type { Session } from './session/session.ts';

// biome-ignore lint/suspicious/noExplicitAny: each command types its own arguments and options
type Action = (session: Session, ...args: any[]) => Promise<void>;

/** The commands and their help. Each one's code is loaded only when it runs. */
export function createProgram(terminal: Terminal, signal: AbortSignal): Command {
  const program = new Command('lakesmith')
    .description(
      'A lakehouse for public data: raw responses in bronze, checked rows in silver, analysis tables in gold.',
    )
    .version(manifest.version)
    .option('--lake <place>', 'a folder or s3://bucket (default: ./.lake)')
    .addOption(new Option('--stack <name>', 'act on a deployed stack instead').conflicts('lake'))
    .option(
      '--config <file>',
      'the datasets and their settings (default: ./lakesmith.config.ts, else the built-in ones)',
    )
    .configureHelp({ showGlobalOptions: true })
    .showHelpAfterError('Add --help to see the usage.')
    .addHelpText('after', examples('demo', 'run earthquakes', 'query "select * from earthquake_daily limit 5"'))
    .exitOverride();

  const command = (
    usage: string,
    description: string,
    load: () => Promise<{ default: Action }>,
    ...lines: string[]
  ): Command =>
    program
      .command(usage)
      .description(description)
      .addHelpText('after', examples(...lines))
      .action(async (...args) => {
        const [{ Session }, action] = await Promise.all([import('./session/session.ts'), load()]);
        await action.default(new Session(program.opts(), terminal, signal), ...args.slice(0, -1));
      });

  command(
    'demo',
    'Run every dataset offline on sample data, in a lake of its own (./.lake-demo)',
    () => import('./commands/demo.ts'),
    'demo',
  );

  command(
    'run [dataset...]',
    'Fetch what is new, or backfill a range, then update silver, gold and the dashboards',
    () => import('./commands/run.ts'),
    'run',
    'run earthquakes --from 2024-01-01 --to 2025-01-01',
  )
    .option('--from <date>', 'backfill from this date or time')
    .option('--to <date>', 'up to this one, not including it (default: now)');

  command(
    'import <dataset> <file-or-folder...>',
    'Load saved files as one batch',
    () => import('./commands/import.ts'),
    'import earthquakes all_week.geojson',
    'import breweries pages/ --as-of 2025-07-26',
  )
    .option('--as-of <time>', 'when they were captured (default: what each file says, else now)')
    .option('--synthetic', 'label the data as made up')
    .option('--dry-run', 'show the first rows, the counts and what would be quarantined, and write nothing');

  command(
    'query [sql]',
    'Run one SELECT, a saved query by its name, or standard input (-). With none, open a prompt. Unqualified tables are gold',
    () => import('./commands/query.ts'),
    'query earthquakes_by_country',
    'query "select * from ops.runs" --format csv',
    'query --file report.sql --out report.parquet',
    'query "select count(*) from earthquake_events" --as-of 2026-01-31T12:00Z',
  )
    .addOption(
      new Option('--format <format>', 'how to print the rows').choices(['table', 'csv', 'json']).default('table'),
    )
    .option('--file <file>', 'read the SQL from a file')
    .addOption(new Option('--out <file>', 'write the rows to a .parquet, .csv or .json file').conflicts('format'))
    .option('--as-of <time>', 'read the tables as they were then');

  command(
    'status',
    "Show each dataset's freshness, rows, last run and failed checks",
    () => import('./commands/status.ts'),
    'status --json',
    'status --check',
  )
    .option('--json', 'print JSON')
    .option('--check', "exit 1 if a dataset's runs or data are stale, or its last run failed");

  command(
    'lineage [table]',
    'Show what each table is made from, or all that is upstream and downstream of one',
    () => import('./commands/lineage.ts'),
    'lineage',
    'lineage gold.earthquake_daily --json',
  ).option('--json', 'print JSON');

  command(
    'trace <table> <key-value...>',
    "Tell one row's story: each file that gave a version of it, what changed, and what became of it",
    () => import('./commands/trace.ts'),
    'trace silver.earthquake_events ci37868143',
    'trace silver.weather_observations KMSP 2026-01-31T06:53Z --json',
  )
    .option('--json', 'print JSON')
    .option('--all', 'read all of bronze (default: the last 500 files or 200 MB, and those that the tables name)');

  command(
    'verify [dataset...]',
    "Check each file's hash and that the tables are up to date; with --stack, that Athena agrees. Changes nothing",
    () => import('./commands/verify.ts'),
    'verify',
    'verify weather --stack Lakesmith',
  );

  command(
    'compare <model>',
    "Run a gold model in DuckDB and in a stack's Athena, and compare the rows. Changes nothing",
    () => import('./commands/compare.ts'),
    'compare weather_daily --stack Lakesmith',
  );

  command(
    'dashboard',
    'Write index.html and a page for each dataset',
    () => import('./commands/dashboard.ts'),
    'dashboard --out site',
  ).option('--out <folder>', 'where to write them', 'dashboards');

  command(
    'history <table>',
    "List a table's versions, newest first",
    () => import('./commands/history.ts'),
    'history silver.earthquake_events',
  ).option('--json', 'print JSON');

  command(
    'restore <dataset>',
    'Undo every load after a time. Its batches stay in bronze, marked as left out',
    () => import('./commands/restore.ts'),
    'restore breweries --to 2026-01-31T06:00Z',
    'restore breweries --lift',
  )
    .option('--to <time>', 'the time to go back to')
    .option('--replay', 'if that version has been vacuumed, work it out again from bronze')
    .addOption(new Option('--lift', 'lift the marks, and load the left-out batches again').conflicts(['to', 'replay']));

  command(
    'rebuild <dataset>',
    "Make silver and gold afresh from bronze, with today's rules and SQL",
    () => import('./commands/rebuild.ts'),
    'rebuild weather',
  ).option('--skip-failing', 'go on without any batch that loaded once but fails now');

  command(
    'vacuum',
    'Remove data files that no recent version needs. Bronze is never touched',
    () => import('./commands/vacuum.ts'),
    'vacuum --dry-run',
    'vacuum --retain 30d',
  )
    .option('--retain <period>', 'how long old versions stay readable, in days (7d) or hours (12h)', '7d')
    .option('--dry-run', 'list the files, and remove none');

  command(
    'new <name>',
    'Start a dataset of your own, and add it to the config',
    () => import('./commands/new.ts'),
    'new rates --from ecb-rates.xml',
    'new bike_stations',
  ).option('--from <sample>', 'write it from a sample: a file, a folder or a URL');

  return program;
}

function examples(...lines: string[]): string {
  return `\nExamples:\n${lines.map((line) => `  lakesmith ${line}`).join('\n')}`;
}
