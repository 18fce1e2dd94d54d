import fc from 'fast-check';
import { expect, it } from 'vitest';
import { parsePiece, scanJson } from '../../../lake/read/json-scanner.ts';
import { InputError } from '../../../lake/support/errors.ts';
import { BEDS, EVENTS, read, refusalOf, save } from './support.ts';

const runs = (numRuns: number) => ({ seed: 7, numRuns: numRuns * Number(process.env.LAKESMITH_FUZZ ?? 1) });

function recordsIn(text: string, chunkBytes: number) {
  const file = save(text);
  const pieces = [...scanJson(file, ['data.items'], chunkBytes)];
  return pieces
    .map((piece) => [piece.kind, parsePiece(file, piece)])
    .flatMap(([kind, value]) => (kind === 'record' ? [value] : []));
}

const edits = fc.array(
  fc.tuple(
    fc.nat(),
    fc.nat(3),
    fc.string({ unit: fc.constantFrom(...'{}[]",:;\\\n\r\t\0 1.-/e\xe9\xff'), maxLength: 2 }),
  ),
  { minLength: 1, maxLength: 3 },
);

function edited(text: string, changes: [number, number, string][]) {
  return changes.reduce(
    (all, [at, cut, added]) => all.slice(0, at % all.length) + added + all.slice((at % all.length) + cut),
    text,
  );
}

const event = { id: 'a\\"]', properties: { mag: 1.5, sig: 3, place: 'secret' }, geometry: { coordinates: [1, 2, 3] } };
const documents = [{ features: [event, event], metadata: { generated: 1.6e12 } }, [event, event]].map((one) =>
  JSON.stringify(one),
);

it('finds the same records as JSON.parse, wherever the chunks end', () => {
  const records = fc.array(
    fc.record({ a: fc.jsonValue({ maxDepth: 3, stringUnit: 'binary' }), items: fc.array(fc.json()) }),
  );
  fc.assert(
    fc.property(records, fc.integer({ min: 1, max: 99 }), fc.nat(2), (items, chunkBytes, indent) => {
      const page = { items: [1], list: [{ items: [2] }], data: { name: 'items', items, more: [3] } };
      const same = JSON.parse(JSON.stringify(items));
      const text = [page, items, [page], [items], ...items].map((one) => JSON.stringify(one, null, indent)).join('');
      expect(recordsIn(text, chunkBytes)).toEqual(Array(5).fill(same).flat());
    }),
    runs(200),
  );
});

it('refuses JSON that is cut anywhere', async () => {
  for (const text of documents) {
    for (let length = 1; length < text.length; length++) {
      expect(await refusalOf(EVENTS, text.slice(0, length))).toMatch(/is cut off/);
    }
  }
});

it('reads damaged JSON only if it still parses, and then loses no record', async () => {
  await fc.assert(
    fc.asyncProperty(fc.constantFrom(...documents), edits, async (text, changes) => {
      const damaged = edited(text, changes);
      const rows = await read(EVENTS, Buffer.from(damaged, 'latin1')).catch((error) => {
        expect(error).toBeInstanceOf(InputError);
        expect(error.message).not.toContain('secret');
      });
      if (!rows) return;
      const value = JSON.parse(damaged.replace(/,(?=\s*[}\]])/g, '').replaceAll('\0', ' '));
      expect(rows).toHaveLength((value.features ?? value).length);
    }),
    runs(300),
  );
});

it('treats damaged CSV alike with a title above it and without, though different parsers read the two', async () => {
  const header = 'country,date,year_week,beds,rate\n';
  const text = '"secret, a",13/4/2020 0:00,2020-W16,"1,057",1.5\nb,2020-04-08,,2,"3"\n';
  const outcome = (content: string) =>
    read(BEDS, Buffer.from(content, 'latin1')).catch((error) => {
      expect(error).toBeInstanceOf(InputError);
      expect(error.message).not.toContain('secret');
      return 'refused';
    });
  await fc.assert(
    fc.asyncProperty(edits, fc.option(fc.nat(text.length), { freq: 2 }), async (changes, cut) => {
      const damaged = header + edited(text, changes).slice(0, cut ?? undefined);
      expect(await outcome(damaged)).toEqual(await outcome(`Title\n${damaged}`));
    }),
    runs(60),
  );
});

it('gets back any text written as CSV, in any dialect', async () => {
  const cell = fc.string({ unit: fc.constantFrom(...'xé€😀,;|\t"\'\\# \n'), maxLength: 5 }).map((text) => text.trim());
  const table = fc.array(fc.tuple(cell.filter(Boolean), cell, cell), { maxLength: 5 });
  const dialect = fc.tuple(
    fc.constantFrom(...',;|\t'),
    fc.constantFrom('\n', '\r\n', '\r'),
    fc.constantFrom('', 'Title\n'),
  );
  const format = { description: 'texts', fields: { a: 'string', b: 'string', c: 'string' } } as const;
  await fc.assert(
    fc.asyncProperty(table, dialect, fc.constantFrom('utf8', 'utf16le'), async (rows, [mark, end, title], encoding) => {
      const quote = (text: string) =>
        text.includes(mark) || /["\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
      const text = title + [['a', 'b', 'c'], ...rows].map((row) => row.map(quote).join(mark) + end).join('');
      const got = await read(format, Buffer.from(text, encoding));
      expect(got.map(({ a, b, c }) => [a, b ?? '', c ?? ''])).toEqual(rows);
    }),
    runs(150),
  );
});

it('reads local dates and numbers right, or says that they are ambiguous', async () => {
  const day = fc.integer({ min: 0, max: 15_000 }).map((days) => new Date(days * 86_400_000));
  const rows = fc.array(
    fc.tuple(
      day,
      fc.integer(),
      fc.integer({ min: -1e7, max: 1e7 }).map((n) => n / 1000),
    ),
    { minLength: 1, maxLength: 4 },
  );
  const locale = fc.constantFrom('en-US', 'en-GB', 'en-IN', 'de-DE', 'de-CH', 'fr-FR', 'sv-SE', 'nl-NL', 'pt-BR');
  await fc.assert(
    fc.asyncProperty(rows, locale, async (values, name) => {
      const local = values.map(([date, ...numbers]) =>
        ['x', date.toLocaleDateString(name, { timeZone: 'UTC' }), ...numbers.map((n) => n.toLocaleString(name))].join(
          ';',
        ),
      );
      const got = await read(BEDS, ['country;date;beds;rate', ...local].join('\n')).catch((error) => {
        expect(error.message).toMatch(/has ambiguous/);
      });
      if (got) expect(got.map(({ date, beds, rate }) => [new Date(date), beds, rate])).toEqual(values);
    }),
    runs(40),
  );
});
