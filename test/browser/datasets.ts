import { expect, it } from 'vitest';
import { literal } from '../../lake/sql/quoting.ts';
import { grouped, type suiteLake } from './support.ts';

type Lake = ReturnType<typeof suiteLake>;

export function breweriesPage(lake: Lake) {
  it('counts what the query counts, under each filter', async () => {
    const { page, card, choose, bars, view, csv } = await lake.open('breweries');
    const expectCounts = async (where: string) => {
      const [all] = await lake.query(`
        select
          count(*) as n, count(distinct country) as countries, count(longitude) as placed,
          count(*) filter (is_misplaced) as misplaced,
          100 * avg((brewery_type = 'closed')::int) as closed, max(of_type) as of_top_type
        from (select *, count(*) over (partition by brewery_type) as of_type from brewery_list where ${where})`);
      expect([await card('Breweries'), await card('Countries'), await card('Share closed')]).toEqual([
        grouped(all!.n),
        grouped(all!.countries),
        `${grouped(all!.closed, 1)}%`,
      ]);
      expect((await bars('Breweries by type'))[0]![1]).toBe(grouped(all!.of_top_type));
      const note = await page.getByText('have a position').innerText();
      expect(note).toContain(`${grouped(all!.placed)} of`);
      expect(Number(/leaves out (\d+)/.exec(note)?.[1] ?? 0)).toBe(all!.misplaced);
      return all!.n;
    };
    await expectCounts('true');
    const [{ country, state, n }] = (await lake.query(
      'select country, state, count(*) as n from brewery_list group by all order by n desc limit 1',
    )) as [any];
    expect((await bars('Breweries by state'))[0]![1]).toBe(grouped(n));

    await choose('country', country);
    await choose('state', state);
    const inState = `country = ${literal(country)} and state = ${literal(state)}`;
    await expectCounts(inState);
    expect(await page.locator('.map.zoomed').count()).toBe(1);
    await choose('type', 'micro');
    await page.getByLabel('Search').fill('BREW');
    expect(await view()).toEqual({ country, state, type: 'micro', q: 'BREW' });
    await page.reload();
    const found = await expectCounts(
      `${inState} and brewery_type = 'micro' and concat(name, city, state, country) ilike '%brew%'`,
    );
    expect(await csv('breweries')).toHaveLength(found);

    await choose('country', '');
    expect(await view()).toEqual({ type: 'micro', q: 'BREW' });
  });

  it('lists what changed since the last snapshot', async () => {
    const { page, csv } = await lake.open('breweries');
    const [{ arrivals, departures, changes }] = (await lake.query(
      'from brewery_snapshots order by captured_at desc limit 1',
    )) as [any];
    expect(await page.getByText('changed between').innerText()).toContain(
      `${grouped(arrivals)} arrived, ${grouped(departures)} left, ${grouped(changes)} changed`,
    );
    expect(await csv('changes')).toHaveLength(arrivals + departures + changes);
  });
}

export function weatherPage(lake: Lake) {
  it('shows each station, in metric or US units', async () => {
    const { card, choose, press, view, csv } = await lake.open('weather', 'hours=all');
    const stations = await lake.query(`
      select station_id, count(*) as n, round(arg_max(temperature_c, observed_at), 2) as celsius
      from weather_observations group by all order by n`);
    expect(stations.length).toBeGreaterThan(1);
    for (const { station_id, n, celsius } of stations) {
      await choose('station', station_id);
      expect([await card('Observations'), await card('Latest temperature')]).toEqual([
        grouped(n),
        `${grouped(celsius, 1)} °C`,
      ]);
    }

    await press('US');
    await press('24 hours');
    const { station_id: station } = stations.at(-1)!;
    expect(await view()).toEqual({ station, units: 'us', hours: '24' });
    const expected = await lake.query(`
      select temperature_c * 1.8 + 32 as f, wind_speed_kmh / 1.609344 as mph from weather_observations
      where station_id = '${station}' qualify observed_at > max(observed_at) over () - interval 24 hours order by observed_at desc`);
    const near = (value: number | null) => (value === null ? '' : expect.closeTo(value, 1));
    expect(
      (await csv('observations')).map((row) =>
        [row['Temperature (°F)'], row['Wind (mph)']].map((cell) => cell && Number(cell)),
      ),
    ).toEqual(expected.map(({ f, mph }) => [near(f), near(mph)]));
  });

  it('sorts the observations, and gives the wind rose its share of calms', async () => {
    const [{ station_id, warmest, winds, calm }] = (await lake.query(`
      select station_id, max(temperature_c) as warmest, count(wind_speed_kmh) as winds, 100 * avg((wind_speed_kmh = 0)::int) as calm
      from weather_observations group by all order by winds desc limit 1`)) as [any];
    const { page, press, cells } = await lake.open('weather', `hours=all&station=${station_id}`);
    await press('Temperature (°C)');
    expect((await cells('observations'))[0]![1]).toBe(grouped(warmest, 1));
    expect(await page.getByText('Where the wind blew').innerText()).toContain(
      `${grouped(winds)} readings. Calm: ${grouped(calm, 1)}%`,
    );
    expect(await page.locator('[aria-label="Wind rose"] [fill^="color-mix"]').count()).toBeGreaterThan(8);
  });
}

export function covidPage(lake: Lake) {
  it("gives a country's beds, cases, months and measures", async () => {
    const { page, card, choose, csv, view } = await lake.open('covid');
    const [{ country, beds }, other] = (await lake.query(`
      select country, arg_max(hospital_occupancy, date) as beds from hospital_daily
      where hospital_occupancy > 0 and country in (select country from fact_response_country)
      group by all order by country limit 2`)) as [any, any];
    await choose('country', country);
    await choose('versus', other.country);
    expect(await view()).toEqual({ country, versus: other.country });
    expect(await page.locator('.legend').first().innerText()).toContain(`${other.country}, 7-day mean`);

    const where = `where country = ${literal(country)}`;
    const [totals] = await lake.query(`
      select
        sum(daily_count) filter (indicator = 'deaths') as deaths,
        sum(daily_count) filter (indicator <> 'deaths') as cases,
        (select count(*) from fact_response_country ${where}) as measures
      from fact_cases_death ${where}`);
    expect([await card('In hospital'), await card('Confirmed cases'), await card('Deaths')]).toEqual(
      [beds, totals!.cases, totals!.deaths].map((n) => grouped(n)),
    );
    expect(await page.locator('[aria-label="Response measures over time"] [data-mark="bar"] rect').count()).toBe(
      totals!.measures,
    );

    const months = await lake.query(`
      select strftime(date, '%Y-%m') as month, avg(hospital_occupancy) as mean, max(hospital_occupancy) as peak
      from hospital_daily ${where} and hospital_occupancy is not null group by all order by month desc`);
    expect(
      (await csv('months'))
        .filter((row) => row['Peak in hospital'])
        .map((row) => [row.Month, Number(row['Mean in hospital']), Number(row['Peak in hospital'])]),
    ).toEqual(months.map(({ month, mean, peak }) => [month, expect.closeTo(mean, 1), peak]));
  });

  it('plays through the days, and ranks the countries on the day that the slider names', async () => {
    const { page, press, bars, view } = await lake.open('covid');
    await press('Play');
    await page.waitForFunction(() => {
      const slider = document.querySelector<HTMLInputElement>('[type=range]')!;
      return slider.valueAsNumber > 2 && slider.value !== slider.max;
    });
    await press('Pause');
    await page.getByRole('slider').fill('120');
    const before = (await view()).day;
    await page.getByRole('slider').press('ArrowRight');
    const { day } = await view();
    expect(day! > before!).toBe(true);

    for (const [button, column] of [
      ['Intensive care', 'icu_occupancy'],
      ['Hospital', 'hospital_occupancy'],
    ] as const) {
      await press(button);
      const ranked = await lake.query(`
        select arg_max(${column}, date) as beds from hospital_daily
        where date between date '${day}' - 6 and date '${day}' and ${column} is not null
        group by country order by beds desc limit 12`);
      expect(ranked.length).toBeGreaterThan(1);
      expect((await bars('Patients by country')).map(([, beds]) => beds)).toEqual(
        ranked.map(({ beds }) => grouped(beds)),
      );
    }
  });
}
