import { RetentionDays } from 'aws-cdk-lib/aws-logs';
import type { Construct } from 'constructs';
import * as z from 'zod';
import { UsageError } from '../../lake/support/errors.ts';
import type { LakehouseProps } from './props.ts';

const RETENTIONS = Object.values(RetentionDays).filter((days) => typeof days === 'number' && days < 9999);

const flag = z.boolean('true or false');

function whole(least: number, most: number): z.ZodInt {
  return z.int(`a whole number from ${least} to ${most}`).min(least).max(most);
}

const SETTINGS = z.object({
  name: z
    .string('at most 40 lower-case letters, digits and underscores, starting with a letter')
    .regex(/^[a-z][a-z0-9_]{0,39}$/),
  configFile: z.string('the path of a file').min(1).optional(),
  existingBucket: z
    .string("a bucket's name, without s3:// or a folder")
    .regex(/^[a-z0-9][a-z0-9.-]{1,61}[a-z0-9]$|^\$\{Token\[.*\]\}$/)
    .optional(),
  memoryMb: whole(1024, 10_240).optional(),
  temporaryStorageMb: whole(512, 10_240).default(4096),
  workers: whole(1, 40).default(8),
  architecture: z.enum(['arm64', 'x86_64'], 'arm64 or x86_64').default('arm64'),
  duckdbLayer: flag.default(true),
  environment: z.record(z.string(), z.string('text'), 'an object whose values are text').default({}),
  logRetentionDays: z.literal(RETENTIONS as number[], `one of ${RETENTIONS.join(', ')}`).default(30),
  schedules: flag.default(true),
  vacuumSchedule: z.union([z.string(), z.literal(false)], 'a schedule, or false').default('cron(45 3 ? * SUN *)'),
  vacuumRetainDays: whole(1, 3650).default(7),
  catalog: flag.default(true),
  nestedCatalog: z.literal([true, false, 'moving'], "true, false or 'moving'").default(false),
  savedQueries: flag.default(true),
  scanLimitMb: whole(10, 100_000_000).default(10_240),
  modelScanLimitMb: whole(10, 100_000_000).default(102_400),
  alarmEmail: z.email('an email address').optional(),
  runbookUrl: z.string('an address of at most 300 characters').min(1).max(300).optional(),
  publicDashboards: flag.default(false),
});

/** Checked settings, with the defaults filled in. */
export type Settings = z.output<typeof SETTINGS>;

const SETTING_NAMES: readonly string[] = Object.keys(SETTINGS.shape);

export function checkSettings(props: LakehouseProps, stackName: string): Settings {
  const unknown = Object.keys(props).find((key) => !SETTING_NAMES.includes(key));
  if (unknown) throw new UsageError(`There is no setting "${unknown}". Choose from: ${SETTING_NAMES.join(', ')}.`);

  const name = props.name ?? stackName.toLowerCase().replaceAll('-', '_');
  const { data, error } = SETTINGS.safeParse({ ...props, name }, { reportInput: true });
  if (data) return refuseTakenName(data);
  const problems = error.issues.map(
    ({ path, input, message }) => `The setting ${path.join('.')} is ${JSON.stringify(input)}. It must be ${message}.`,
  );
  throw new UsageError([...new Set(problems)].join('\n'));
}

function refuseTakenName(settings: Settings): Settings {
  const { name, catalog } = settings;
  const owner = name === 'default' ? 'schedule group' : name === 'primary' && catalog && 'Athena workgroup';
  if (!owner) return settings;
  throw new UsageError(`The setting name is "${name}", which every account's own ${owner} has. Choose another.`);
}

/** The settings given as `lakesmith:<setting>`, in the `context` of `cdk.json` or with `cdk -c`. */
export function settingsFromContext(scope: Construct): LakehouseProps {
  const given = Object.entries(scope.node.getAllContext()).filter(([key]) => key.startsWith('lakesmith:'));
  return Object.fromEntries(given.map(([key, value]) => [key.slice('lakesmith:'.length), fromText(value)]));
}

/** `cdk -c` gives every value as text. */
function fromText(value: unknown): unknown {
  try {
    return typeof value === 'string' ? JSON.parse(value) : value;
  } catch {
    return value;
  }
}
