import { afterEach, beforeEach, expect, it, vi } from 'vitest';
import { type EcdcServer, startEcdcServer } from '../../support/ecdc-server.ts';
import { faults, type Request } from '../../support/stand-in.ts';
import { COUNTS, covidLake } from './support.ts';

let ecdc: EcdcServer;

beforeEach(async () => {
  ecdc = await startEcdcServer();
  vi.stubEnv('LAKESMITH_COVID_URL', ecdc.url);
  vi.stubEnv('LAKESMITH_HTTP_PACE', '0.001');
});

afterEach(async () => {
  vi.unstubAllEnvs();
  await ecdc.close();
});

const statuses = () => ecdc.requests.splice(0).map(({ status }) => status);
const rowsIn = (name: string) => String(ecdc.files[name]).trimEnd().split('\n').length - 1;
const isHospital = ({ url }: Request) => url.pathname.endsWith('hospital_admissions.csv');

it('fetches the five files, then only those that change', async () => {
  const lake = covidLake();
  await lake.run();
  expect(statuses()).toEqual([200, 200, 200, 200, 200]);
  const [versions, counts] = [await lake.versions(), await lake.row(COUNTS)];

  await lake.run();
  expect(statuses()).toEqual([304, 304, 304, 304, 304]);
  expect(await lake.versions()).toEqual(versions);

  ecdc.files['testing.csv'] += 'France,FR,2020-W44,1,10,67000000,0.01,10,Synthetic\r\n';
  expect((await lake.run()).rows.read).toBe(rowsIn('testing.csv'));
  expect(statuses()).toEqual([304, 304, 304, 304, 200]);
  expect(await lake.row(COUNTS)).toEqual({ ...counts, testing: counts.testing + 1 });
});

it('asks again after a 429, and for a file that stops inside its last column', async () => {
  const lake = covidLake();
  ecdc.inject(faults.status(429, { 'retry-after': '1' }));
  // Cut here, the file is a valid CSV of one row.
  ecdc.inject((reply) => ({ ...reply, body: String(reply.body).split('\r\n', 2).join('\r\n') }), { when: isHospital });
  await lake.run();
  expect(statuses()).toEqual([429, 200, 200, 200, 200, 200, 200]);
  expect((await lake.row(COUNTS)).hospital).toBe(rowsIn('hospital_admissions.csv'));
});

it('remembers no ETag from a run that failed', async () => {
  const lake = covidLake();
  const daily = ecdc.files['cases_deaths.csv']!;
  ecdc.files['cases_deaths.csv'] = String(daily).replace('daily_count,date', 'weekly_count,year_week');
  await expect(lake.run()).rejects.toThrow(/cases_deaths\.csv.*grain differs/);
  expect(await lake.row(COUNTS)).toMatchObject({ cases: 0, testing: 0 });

  ecdc.files['cases_deaths.csv'] = daily;
  await lake.run();
  expect(await lake.row(COUNTS)).toMatchObject({ countries: 28, testing: rowsIn('testing.csv') });
});

it('believes a file with no last line break once it has come twice', async () => {
  const lake = covidLake();
  ecdc.files['hospital_admissions.csv'] = String(ecdc.files['hospital_admissions.csv']).trimEnd();
  await lake.run();
  expect(ecdc.requests.filter(isHospital)).toHaveLength(2);
  expect((await lake.row(COUNTS)).hospital).toBe(rowsIn('hospital_admissions.csv'));
});
