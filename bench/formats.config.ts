import { type Dataset, defineConfig, defineDataset, download, fromRows, type ReadHook } from 'lakesmith';

/** The same synthetic readings, however they are read. */
function readings(name: string, read?: ReadHook): Dataset {
  return defineDataset({
    name,
    description: 'Synthetic readings.',
    source: { url: 'https://readings.example', fetch: download(['readings']) },
    silver: [
      {
        name: `${name}_readings`,
        description: 'One row per reading.',
        key: ['id'],
        merge: { mode: 'upsert' },
        records: { read },
        columns: {
          id: ['long', 'The reading'],
          read_at: ['timestamp', 'When it was taken'],
          station: ['string', 'Where it was taken'],
          level: ['double', 'What it showed'],
          cost: ['decimal(18,2)', 'What it cost'],
          token: ['string', 'Text that does not compress'],
        },
      },
    ],
    gold: [
      {
        name: `${name}_stations`,
        description: 'One row per station.',
        key: ['station'],
        columns: { station: ['string', 'The station'], readings: ['long', 'How many it took'] },
        sql: `select station, count(*) as readings from silver.${name}_readings group by station`,
      },
    ],
  });
}

export default defineConfig({
  datasets: [
    readings('flat'),
    readings('csv_hook', (file) => fromRows(file.rows())),
    readings('json_hook', (file) => file.json().map((reading: object) => ({ ...reading, source: file.name }))),
    readings('xml_hook', (file) => file.xml('reading')),
  ],
});
