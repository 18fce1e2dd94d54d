import {
  bars,
  type Child,
  COLOURS,
  card,
  cards,
  columns,
  derived,
  format,
  groupBy,
  legend,
  link,
  type MapPoint,
  map,
  panel,
  show,
  table,
} from 'lakesmith/dashboard';
import atlas from 'world-atlas/countries-50m.json' with { type: 'json' };
import { changesPanel } from './changes.ts';
import {
  all,
  type Brewery,
  country,
  filtered,
  filters,
  type Listed,
  NOT_GIVEN,
  PLACE_COLUMNS,
  state,
} from './filters.ts';

const MOST_BARS = 10;
const { count, number } = format;

const breweries = derived(() => filtered(all));
const isClosed = (brewery: Brewery): boolean => brewery.brewery_type === 'closed';
const closed = derived(() => breweries().filter(isClosed).length);
const distinct = (keyOf: (brewery: Brewery) => string | null): number =>
  new Set(breweries().flatMap((each) => keyOf(each) ?? [])).size;

const points = derived(() => {
  const radius = breweries().length > 2000 ? 1.8 : breweries().length > 400 ? 2.6 : 4;
  // The few closed ones go underneath, where they cannot paint over a whole region.
  const closedFirst = breweries().toSorted((a, b) => Number(isClosed(b)) - Number(isClosed(a)));
  return closedFirst.flatMap((brewery): MapPoint | never[] => {
    const { longitude, latitude, name, brewery_type, city, state: region } = brewery;
    if (longitude === null || latitude === null || brewery.is_misplaced) return [];
    const describe = (): string => [name, brewery_type, [city, region].filter(Boolean).join(', ')].join('\n');
    return { longitude, latitude, radius, colour: isClosed(brewery) ? COLOURS.amber : COLOURS.blue, describe };
  });
});

/** A chosen place fills the map. Its outermost breweries are ignored, since a few are listed in the wrong state. */
const bounds = derived((): [number, number, number, number] | undefined => {
  if (!(country.value() || state.value()) || points().length === 0) return undefined;
  const span = (values: number[]): [number, number] => {
    const skipped = Math.floor(values.sort((a, b) => a - b).length * 0.02);
    const [low, high] = [values[skipped], values.at(-1 - skipped)] as [number, number];
    const room = Math.max(1, (high - low) * 0.08);
    return [low - room, high + room];
  };
  const [west, east] = span(points().map(({ longitude }) => longitude));
  const [south, north] = span(points().map(({ latitude }) => latitude));
  return [Math.max(west, -180), Math.max(south, -80), Math.min(east, 180), Math.min(north, 80)];
});

function mapNote(): string {
  const misplaced = breweries().filter((brewery) => brewery.is_misplaced).length;
  return [
    `${number(points().length + misplaced)} of ${number(breweries().length)} have a position.`,
    ...(misplaced > 0 ? [`The map leaves out ${number(misplaced)} placed far outside the stated country.`] : []),
    'Choose a country or a state to zoom in.',
  ].join(' ');
}

function countsBy(field: keyof Listed, noun: string): HTMLElement {
  // Two countries can each have a state of the same name.
  const keyOf = (brewery: Brewery): string => `${field === 'state' ? brewery.country : ''}/${brewery[field]}`;
  const ranked = derived(() =>
    [...groupBy(breweries(), keyOf).values()]
      .map((group) => ({ label: group[0]?.[field] ?? NOT_GIVEN, value: group.length }))
      .sort((a, b) => b.value - a.value),
  );
  const note = (): string =>
    `Number of breweries${ranked().length > MOST_BARS ? `, capped at the top ${MOST_BARS} of ${number(ranked().length)}` : ''}.`;
  return panel(
    { title: `By ${noun}`, note },
    bars(`Breweries by ${noun}`, () => ranked().slice(0, MOST_BARS)),
  );
}

function website({ website_url: url }: Brewery): Child {
  const short = url?.replace(/^https?:\/\/(www\.)?|\/$/gi, '') ?? '–';
  return link(url, short.length > 32 ? `${short.slice(0, 31)}…` : short);
}

show(
  filters,
  cards(
    card(
      'Breweries',
      () => number(breweries().length),
      () => (breweries().length < all.length ? `of ${number(all.length)} listed` : 'in the latest snapshot'),
    ),
    card(
      'Countries',
      () => number(distinct((each) => each.country)),
      () =>
        count(
          distinct((each) => each.state && `${each.country}/${each.state}`),
          'state or province',
          'states and provinces',
        ),
    ),
    card(
      'Share closed',
      () => format.percent(closed() / breweries().length),
      () => count(closed(), 'closed brewery', 'closed breweries'),
    ),
  ),
  columns(countsBy('brewery_type', 'type'), countsBy('country', 'country'), countsBy('state', 'state')),
  panel(
    {
      title: 'Where they are',
      note: mapNote,
      controls: legend([
        ['Open or planned', COLOURS.blue],
        ['Closed', COLOURS.amber],
      ]),
    },
    map({ label: 'Map of the breweries. The directory below lists them.', atlas, points, bounds }),
  ),
  panel(
    { title: 'Directory', note: 'Every brewery that matches the filters and the search.' },
    table<Brewery>({
      name: 'breweries',
      rows: breweries,
      columns: () => [
        { label: 'Name', kind: 'prose', value: (row) => row.name },
        { label: 'Type', value: (row) => row.brewery_type },
        ...PLACE_COLUMNS,
        { label: 'Website', value: (row) => row.website_url, cell: website },
      ],
    }),
  ),
  changesPanel(),
);
