import { expect, it } from 'vitest';
import { configWith, synth } from './template.ts';

/** The properties whose change replaces a resource, from AWS's resource schemas. Adding or dropping one is a change. */
const REPLACING: Record<string, string[]> = {
  'S3::Bucket': ['BucketName', 'BucketNamePrefix', 'BucketNamespace'],
  'StepFunctions::StateMachine': ['StateMachineName', 'StateMachineType'],
  'SNS::Topic': ['TopicName', 'FifoTopic'],
  'Scheduler::ScheduleGroup': ['Name'],
  'CloudWatch::Alarm': ['AlarmName'],
  'CloudFront::Distribution': [],
  'Athena::WorkGroup': ['Name'],
  'IAM::ManagedPolicy': ['ManagedPolicyName', 'Description', 'Path'],
  // The names within the inputs too: Glue cannot rename at all.
  'Glue::Database': ['DatabaseName', 'CatalogId', 'DatabaseInput.Name'],
  'Glue::Table': ['Name', 'DatabaseName', 'CatalogId', 'TableInput.Name'],
};

const CatalogId = '<AWS::AccountId>';
const database = (name: string) => ({ CatalogId, 'DatabaseInput.Name': name });
const table = (id: string, name: string) => ({ CatalogId, DatabaseName: `<${id}>`, 'TableInput.Name': name });

/** What version 0.1.0 deployed for this config, by logical id. A line may be added here, but never changed. */
const RELEASED = {
  StorageBucket5CB7C8EA: {},
  PipelineStateMachine1814BD05: { StateMachineName: 'lakesmith-pipeline' },
  MonitoringAlarms66989066: {},
  SchedulesGroupD276B6F4: { Name: 'lakesmith' },
  MonitoringrunfailedD63FAE84: { AlarmName: 'lakesmith-run-failed' },
  MonitoringschedulefailedE890AB8C: { AlarmName: 'lakesmith-schedule-failed' },
  Monitoringtidesstale746EE554: { AlarmName: 'lakesmith-tides-stale' },
  SiteDistribution390DED28: {},
  AthenaWorkgroup0523C8E5: { Name: 'lakesmith' },
  AthenaOperators7557DE10: { Name: 'lakesmith-operators' },
  AthenaAnalystPolicyC61AF5D0: {
    Description: 'Lets an analyst query the gold tables in Athena, and nothing else',
    Path: '/',
  },
  CatalogsilverCC800E2A: database('lakesmith_silver'),
  Cataloggold8C682C90: database('lakesmith_gold'),
  CatalogopsDAA7FFA8: database('lakesmith_ops'),
  CatalogsilvertidesE067B62B: table('CatalogsilverCC800E2A', 'tides'),
  Cataloggoldtides6171C28E: table('Cataloggold8C682C90', 'tides'),
  Catalogopsruns605C9C98: table('CatalogopsDAA7FFA8', 'runs'),
  CatalogopsbronzefilesAD6EE61D: table('CatalogopsDAA7FFA8', 'bronze_files'),
  CatalogopschecksE1F29A42: table('CatalogopsDAA7FFA8', 'checks'),
  CatalogopsquarantineED02706E: table('CatalogopsDAA7FFA8', 'quarantine'),
};

it('an upgrade replaces nothing that holds data, history, an address or a grant', () => {
  const { entries } = synth({ configFile: configWith(), publicDashboards: true });
  const at = (properties: any, path: string) => path.split('.').reduce((value, key) => value?.[key], properties);
  const identities = Object.entries(REPLACING).flatMap(([type, paths]) =>
    entries(type).map(([id, { Properties }]) => [
      id,
      Object.fromEntries(paths.map((path) => [path, at(Properties, path)])),
    ]),
  );
  expect(Object.fromEntries(identities.filter(([id]) => (id as string) in RELEASED))).toEqual(RELEASED);
});
