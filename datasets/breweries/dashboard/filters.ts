import { derived, type Option, rows, search, select, setParams, type TableColumn, toolbar } from 'lakesmith/dashboard';

/** What the filters look at, in a brewery and in a change. */
export interface Listed {
  readonly name: string | null;
  readonly brewery_type: string | null;
  readonly city: string | null;
  readonly state: string | null;
  readonly country: string | null;
}

export interface Brewery extends Listed {
  readonly website_url: string | null;
  readonly longitude: number | null;
  readonly latitude: number | null;
  readonly is_misplaced: boolean | null;
}

export const NOT_GIVEN = '(not given)';

export const PLACE_COLUMNS: readonly TableColumn<Listed>[] = [
  { label: 'City', value: (row) => row.city },
  { label: 'State', value: (row) => row.state },
  { label: 'Country', value: (row) => row.country },
];

const { compare } = new Intl.Collator('en');

export function byName(a: Listed, b: Listed): number {
  return compare(a.name ?? '', b.name ?? '');
}

export const all: readonly Brewery[] = rows<Brewery>('breweries').sort(byName);

function optionsOf(everything: string, list: readonly Listed[], field: keyof Listed): Option[] {
  const values = [...new Set(list.map((row) => row[field] ?? NOT_GIVEN))].sort(compare);
  return [['', everything], ...values.map((value): Option => [value, value])];
}

const fits = (chosen: string, value: string | null): boolean => chosen === '' || chosen === (value ?? NOT_GIVEN);

export const country = select('country', 'Country', () => optionsOf('All countries', all, 'country'));
country.element.addEventListener('change', () => setParams({ state: '' }));
const inCountry = derived(() => {
  const chosen = country.value();
  return all.filter((row) => fits(chosen, row.country));
});
export const state = select('state', 'State or province', () => optionsOf('All states', inCountry(), 'state'));
const type = select('type', 'Type', () => optionsOf('All types', all, 'brewery_type'));
const words = search('q', 'Search', 'Name or place');

export const filters: HTMLElement = toolbar(country.element, state.element, type.element, words.element);

export function filtered<Row extends Listed>(list: readonly Row[]): Row[] {
  const [ofCountry, ofState, ofType, matches] = [country.value(), state.value(), type.value(), words.value()];
  return list.filter(
    (row) =>
      fits(ofCountry, row.country) &&
      fits(ofState, row.state) &&
      fits(ofType, row.brewery_type) &&
      matches([row.name, row.city, row.state, row.country].join(' ')),
  );
}
