import { gzipSync } from 'node:zlib';
import { type Content, times, zipOf } from './support.ts';

/** A synthetic sample, the tables that it should give, and a query with its answer after the sample is imported. */
export interface Sample {
  readonly files: Record<string, Content>;
  readonly tables: string[];
  readonly query: string;
  readonly answer: unknown[];
  readonly says?: string;
}

const day = (n: number) => `2024-03-${String(n + 1).padStart(2, '0')}`;
const lines = (...rows: string[]) => `${rows.join('\n')}\n`;
const stations = (time: number, ids: string[]) => ({
  generated_at: time,
  data: { docks: ids.map((id) => ({ dock_id: id, bikes: time % 7 })) },
});
const HOSTILE = `x'); drop table t; --\`\${process.exit(1)}*/\\`;

export const SAMPLES: Record<string, Sample> = {
  'a CSV as a spreadsheet saves it': {
    files: {
      'a.csv': Buffer.from(
        'Umsätze 2024\r\n\r\nKunden-Nr;PLZ;Straße;Betrag;Datum\r\n7;01067;Süd;1.234,50;13.03.2024\r\n8;10115;Nord;-0,10;01.04.2024\r\n',
        'latin1',
      ),
    },
    tables: ['t(kunden_nr) kunden_nr:string plz:string strasse:string betrag:decimal(18,2) datum:date'],
    query: 'select min(plz), sum(betrag)::varchar, max(datum)::varchar from silver.t',
    answer: ['01067', '1234.40', '2024-04-01'],
  },
  'currencies, percentages and Cyrillic names': {
    files: {
      'a.json': [
        { id: 1, Цена: '1.234,50 €', share: '12.5%', paid: '$1' },
        { id: 2, Цена: '0,25 €', share: '3%', paid: '£2' },
      ],
    },
    tables: ['t(id) id:long tsena:decimal(18,2) share:double paid:string'],
    query: 'select sum(tsena)::varchar, sum(share) from silver.t',
    answer: ['1234.75', 15.5],
    says: 'paid is text, because it mixes currencies',
  },
  'a log in which whole rows repeat': {
    files: {
      'a.csv': lines(
        'date,shop,amount',
        '2024-03-01,a,"$1,200.10"',
        '2024-03-01,b,$2.20',
        '2024-03-01,b,$2.20',
        '2024-03-02,a,-$1',
      ),
    },
    tables: ['t() date:date shop:string amount:decimal(18,2)'],
    query: 'select sum(row_count)::int, sum(amount_sum)::varchar from gold.t_by_date_and_shop',
    answer: [4, '1203.50'],
    says: 'every row is appended',
  },
  'a log whose times and amounts merely happen to differ': {
    files: {
      'a.csv': lines(
        'at,who,amount',
        ...times(9, (n) => `2024-03-01T08:${10 + n}:${10 + ((n * n * 7) % 50)}Z,${'abc'[n % 3]},${n}.25`),
      ),
    },
    tables: ['t() at:timestamp who:string amount:decimal(18,2)'],
    query: 'select count(*)::int from silver.t',
    answer: [9],
  },
  'marks for missing, a late text, and a row of totals': {
    files: {
      'a.csv': lines(
        'name,score,size,ok',
        ...times(1500, (n) => `n${n},${n % 9 ? n : '..'},${n === 1499 ? 'big' : n},${n % 2 ? 'yes' : 'no'}`),
        'Total,1,1,',
      ),
    },
    tables: ['t(name) name:string score:long size:string ok:boolean'],
    query: 'select count(*)::int, count(score)::int from silver.t',
    answer: [1500, 1333],
    says: 'size is text, because 1 of its 1,500 different values is not a number',
  },
  'dates that could be either way round': {
    files: { 'a.csv': lines('id,due', 'a,01/02/2024', 'b,03/04/2024') },
    tables: ['t(id) id:string due:string'],
    query: 'select min(due) from silver.t',
    answer: ['01/02/2024'],
    says: "with the format '%d/%m/%Y' or '%m/%d/%Y'",
  },
  'names that collide, are taken, or are no names': {
    files: {
      'a.csv': lines(
        ',order,Price,price,source_file,人口,constructor,2nd,select',
        '0,x,1,2,f,5,c,s,1.5',
        '1,x,3,4,g,6,d,t,2.5',
      ),
    },
    tables: [
      't() column_1:long order:string price_2:decimal(18,4) price:decimal(18,4) own_source_file:string ren_kou:long own_constructor:string n_2nd:string select:double',
    ],
    query: 'select sum(price_2)::int, sum(price)::int, sum(ren_kou)::int, max(own_source_file) from silver.t',
    answer: [4, 6, 11, 'g'],
  },
  'hostile text in keys and paths': {
    files: {
      'a\n*`.json': {
        [HOSTILE]: [1, 2].map((id) => ({
          id,
          [`${HOSTILE}\u2028\n`]: id,
          ['__proto__']: 'p',
          [`k${HOSTILE}`]: [{ id, v: 1 }],
        })),
      },
    },
    tables: [
      't(id) id:long x_drop_table_t_process_exit_1:long proto:string',
      't_kx_drop_table_t_process_exit_1(parent_id,id) parent_id:long id:long v:long',
    ],
    query: 'select sum(x_drop_table_t_process_exit_1)::int, min(proto) from silver.t',
    answer: [3, 'p'],
  },
  'gzipped JSON Lines with nested and late keys': {
    files: {
      'a.jsonl.gz': gzipSync(
        lines(
          ...times(1200, (n) =>
            JSON.stringify({
              eventId: `e${n}`,
              ts: 1709251200000 + n,
              user: { zip: '00501' },
              tags: ['a'],
              ...(n === 1100 && { late: 1.5 }),
            }),
          ),
        ),
      ),
    },
    tables: ['t(event_id) event_id:string ts:timestamp user_zip:string tags:string late:double'],
    query: 'select min(ts)::date::varchar, min(user_zip), min(tags), sum(late) from silver.t',
    answer: ['2024-03-01', '00501', '["a"]', 1.5],
  },
  GeoJSON: {
    files: {
      'a.geojson': {
        type: 'FeatureCollection',
        features: times(3, (n) => ({
          type: 'Feature',
          id: `f${n}`,
          properties: { type: 'tree', height: n + 0.5 },
          geometry: n ? { type: 'Point', coordinates: [n, 50] } : null,
        })),
      },
    },
    tables: ['t(id) id:string type:string height:double geometry_type:string longitude:double latitude:double'],
    query: 'select count(*)::int, sum(longitude), min(type) from silver.t',
    answer: [3, 3, 'tree'],
  },
  'parallel arrays in local time, in winter and summer': {
    files: Object.fromEntries(
      [1, 7].map((month) => [
        `${month}.json`,
        {
          site: 'A',
          utc_offset_seconds: month > 1 ? 7200 : 3600,
          hourly: { time: times(3, (n) => `2024-0${month}-01T0${n}:00`), rain: [0.5, null, 1] },
        },
      ]),
    ),
    tables: ['t(site,time) site:string utc_offset_seconds:long time:timestamp rain:double'],
    query: 'select min(time)::varchar, max(time)::varchar from silver.t',
    answer: ['2023-12-31 23:00:00+00', '2024-07-01 00:00:00+00'],
  },
  '[meta, rows] with money in strings': {
    files: {
      'a.json': [
        { page: 1, total: 3 },
        ['0.10', '9007199254740993.20', 'null'].map((paid, n) => ({
          year: `202${n}`,
          unit: { code: 'X' },
          paid_amt: paid,
        })),
      ],
    },
    tables: ['t(year,unit_code) year:integer unit_code:string paid_amt:decimal(38,2)'],
    query: 'select sum(paid_amt)::varchar from silver.t',
    answer: ['9007199254740993.30'],
  },
  'numbers dressed up in JSON, and amounts in two currencies': {
    files: {
      'a.json': [
        { id: 1, people: '1,234,567', growth: '1.5%', fee: '$1' },
        { id: 2, people: '1,000', growth: '-2%', fee: '€1' },
      ],
    },
    tables: ['t(id) id:long people:long growth:double fee:string'],
    query: 'select sum(people)::int, sum(growth) from silver.t',
    answer: [1235567, -0.5],
  },
  'arrays under a header': {
    files: {
      'a.json': [
        ['NAME', 'P1_001N', 'state'],
        ['A', '10', '01'],
        ['B', null, '12'],
      ],
    },
    tables: ['t(state) name:string p1_001n:long state:string'],
    query: 'select sum(p1_001n)::int, min(state) from silver.t',
    answer: [10, '01'],
  },
  'arrays with their names beside them': {
    files: {
      'a.json': {
        fields: [{ name: 'id' }, { name: 'kg' }],
        data: [
          [1, 2.5],
          [2, 3],
        ],
      },
    },
    tables: ['t(id) id:string kg:double'],
    query: 'select sum(kg) from silver.t',
    answer: [5.5],
  },
  'arrays with no header': {
    files: { 'a.json': times(4, (n) => [1709251200000 + n * 60000, `4228${n}.10000000`, n]) },
    tables: ['t(column_1) column_1:timestamp column_2:decimal(18,10) column_3:long'],
    query: 'select min(column_1)::varchar, sum(column_2)::double from silver.t',
    answer: ['2024-03-01 00:00:00+00', 169126.4],
    says: 'no header',
  },
  'an object keyed by id': {
    files: { 'a.json': { ann: { age: 3, town: 'x' }, bob: { age: 4, town: 'x' } } },
    tables: ['t(key) key:string age:long town:string'],
    query: 'select max(key), sum(age)::int from silver.t',
    answer: ['bob', 7],
  },
  'an object keyed by time, with dots in its keys': {
    files: {
      'a.json': {
        'Meta Data': { '2. Symbol': 'ZZ', '6. Time Zone': 'US/Eastern' },
        'Series (5min)': Object.fromEntries(
          times(3, (n) => [`2024-03-01 16:0${n}:00`, { '1. open': `1.${n}000`, '5. volume': '10' }]),
        ),
      },
    },
    tables: ['t(symbol,time) symbol:string time_zone:string time:timestamp open:double volume:long'],
    query: 'select min(time)::varchar, sum(volume)::int, min(symbol) from silver.t',
    answer: ['2024-03-01 21:00:00+00', 30, 'ZZ'],
  },
  'an object of rates, with the day in the envelope': {
    files: { 'a.json': { base: 'EUR', date: '2024-03-01', rates: { USD: 1.5, JPY: 160 } } },
    tables: ['t(base,date,key) base:string date:date key:string value:double'],
    query: 'select sum(value) from silver.t',
    answer: [161.5],
  },
  'captures, of which the latest is named first': {
    files: { 'a.json': stations(1709251203, ['1', '2']), 'b.json': stations(1709151201, ['1', '3']) },
    tables: ['t(dock_id) dock_id:string bikes:long'],
    query: "select count(*)::int, max(bikes) filter (dock_id = '1')::int from silver.t",
    answer: [3, 1709251203 % 7],
  },
  'pages, of which the last is empty': {
    files: {
      '1.json': { items: [{ id: 1, a: 1 }], page: 1 },
      '2.json': { items: [{ id: 2, a: 2.5 }], page: 2 },
      '3.json': { items: [], page: 3 },
    },
    tables: ['t(id) id:long a:double'],
    query: 'select sum(a) from silver.t',
    answer: [3.5],
  },
  'files that repeat a key and say no time': {
    files: { 'a.csv': lines('sku,stock', 'a,1', 'b,2'), 'b.csv': lines('stock,sku', '3,a', '4,b') },
    tables: ['t() sku:string stock:long'],
    query: 'select sum(stock)::int from silver.t',
    answer: [10],
  },
  'children, one with no key of its own, and grandchildren': {
    files: {
      'a.json': {
        orders: times(3, (n) => ({
          id: n,
          buyer: 'b',
          notes: times(n, () => ({ text: 'same' })),
          parcels: n ? [{ id: `p${n}`, kg: 1, scans: [{ scan_id: 's', ok: true }] }] : null,
        })),
      },
    },
    tables: [
      't(id) id:long buyer:string',
      't_notes(order_id,position) order_id:long position:long text:string',
      't_parcels(order_id,id) order_id:long id:string kg:long',
      't_scans(order_id,parcel_id,position) order_id:long parcel_id:string position:long scan_id:string ok:boolean',
    ],
    query: 'select (select count(*) from silver.t_notes)::int, (select max(parcel_id) from silver.t_scans)',
    answer: [3, 'p2'],
  },
  'a column for each day': {
    files: { 'a.csv': lines('Province/State,Country,1/22/20,1/23/20', ',A,1,2', 'x,B,3,', 'y,B,5,6') },
    tables: ['t() province_state:string country:string date:date value:long'],
    query: 'select count(*)::int, sum(value)::int, max(date)::varchar from silver.t',
    answer: [5, 17, '2020-01-23'],
  },
  'a column for each year, under a preamble and over notes': {
    files: {
      'a.csv': lines(
        'Source,Made up',
        '',
        'Region,value,2019,2020,2021',
        'N,a,1,2,3',
        'S,b,4,-,6',
        '',
        'Note: none of this is real',
      ),
    },
    tables: ['t(region,year) region:string value:string year:integer value_2:long'],
    query: 'select sum(value_2)::int from silver.t',
    answer: [16],
  },
  'JSON records with a key for each year': {
    files: {
      'a.json': [
        { country: 'A', 2019: 1, 2020: 2 },
        { country: 'B', 2019: 3, 2020: 4 },
      ],
    },
    tables: ['t(country,year) country:string year:integer value:long'],
    query: 'select sum(value)::int from silver.t',
    answer: [10],
  },
  'a zip of several tables and a read-me': {
    files: {
      'a.zip': zipOf({
        'x/shops.csv': lines('shop_id,name', '007,A'),
        'x/sales.csv': lines('shop_id,sale_id', '007,1', '007,2'),
        'README.txt': 'Made up.',
      }),
    },
    tables: ['t_shops(shop_id) shop_id:string name:string', 't_sales(sale_id) shop_id:string sale_id:string'],
    query: 'select count(*)::int from silver.t_sales join silver.t_shops using (shop_id)',
    answer: [2],
    says: "'README.txt' is left out",
  },
  'a folder of different tables': {
    files: {
      'shops.csv': lines('shop_id,name', '1,A', '2,B'),
      'staff.csv': lines('staff_id,shop_id,name', 'a,1,P', 'b,1,Q', 'c,1,R'),
    },
    tables: [
      't_shops(shop_id) shop_id:string name:string',
      't_staff(staff_id) staff_id:string shop_id:string name:string',
    ],
    query:
      'select (select string_agg(name order by name) from silver.t_shops), (select count(*) from silver.t_staff)::int',
    answer: ['A,B', 3],
  },
  'XML with the day on the parent, once with one child': {
    files: {
      'a.xml': `<?xml version="1.0"?><r>${times(3, (n) => `<d day="${day(n)}">${times(n + 1, (m) => `<m gauge="g${m}" level="${m}.5"/>`).join('')}</d>`).join('')}</r>`,
    },
    tables: ['t(day,gauge) day:date gauge:string level:double'],
    query: 'select count(*)::int, sum(level) from silver.t',
    answer: [6, 7],
  },
  'XML elements with children of their own': {
    files: {
      'a.xml':
        '<?xml version="1.0"?><shelf><book id="a"><title>A</title><price currency="EUR">1.50</price><authors><author id="1"/><author id="2"/></authors></book><book id="b"><title>B</title><price currency="EUR">2</price><authors/></book></shelf>',
    },
    tables: [
      't(id) id:string title:string price_currency:string price:decimal(18,4)',
      't_author(book_id,id) book_id:string id:string',
    ],
    query: 'select (select sum(price)::double from silver.t), (select count(*) from silver.t_author)::int',
    answer: [3.5, 2],
  },
};
