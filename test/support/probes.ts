import { type DatasetSettings, defineDataset } from 'lakesmith';

export const hoursAgo = (hours: number) => new Date(Date.now() - hours * 3600_000).toISOString();

export const signal = (probe: string, sent_at: string) => ({ probe, sent_at });

/** A synthetic hourly dataset, each of whose probes must keep reporting. Its source has nothing new. */
export const probes = (settings?: DatasetSettings) =>
  defineDataset(
    {
      name: 'probes',
      description: 'Synthetic signals.',
      source: { url: 'http://127.0.0.1:9', fetch: async () => {} },
      schedule: 'hourly',
      freshness: { column: 'sent_at', by: 'probe' },
      silver: [
        {
          name: 'signals',
          description: 'One row per probe and instant.',
          key: ['probe', 'sent_at'],
          partitionBy: 'year',
          columns: {
            probe: ['string', 'The probe'],
            sent_at: ['timestamp', 'When it reported'],
            day: ['date', 'The day of that'],
            year: ['integer', 'The year of that'],
          },
          records: { description: 'signals', fields: { probe: 'string', sent_at: 'timestamp' } },
          sql: 'select *, sent_at::date as day, year(sent_at) as year from records',
          merge: { mode: 'upsert' },
        },
      ],
      gold: [],
    },
    settings,
  );
