import { describe, expect, it } from 'vitest';
import { fittedTable } from '../../cli/output/table.ts';
import { complete } from '../../cli/query/complete.ts';
import { OPS_TABLES } from '../../lake/ops-tables.ts';
import { splitStatements } from '../../lake/query/tokens.ts';

describe('a table', () => {
  const columns = ['id', 'note', 'total', 'place'].map((name) => ({ name, numeric: name === 'total' }));
  const rows = [['a', 'word '.repeat(30), 10n ** 29n, '東京'.repeat(20)]];
  const cells = (line: string) => line.replace(/[東京]/g, '..').length;

  it('fits any width that its first column does, and cuts no number', () => {
    for (let width = 2; width < 280; width++) {
      const { text, hidden } = fittedTable(columns, rows, width);
      expect(Math.max(...text.split('\n').map(cells))).toBeLessThanOrEqual(width);
      expect(text.includes(String(10n ** 29n))).toBe(!hidden.includes('total'));
    }
  });

  it('cuts text before it leaves out a column', () => {
    expect(fittedTable(columns, rows, 90)).toMatchObject({ text: expect.stringMatching(/….*…$/), hidden: [] });
    expect(fittedTable(columns, rows, 70).hidden).toEqual(['place']);
    expect(fittedTable(columns, rows, Infinity).text).not.toContain('…');
  });
});

describe('the prompt', () => {
  it.each([
    ['from ops.r', '', ['ops.runs']],
    ['select ops.q', '', ['ops.quarantine']],
    ['select r.rows_k', ' from ops.runs r', ['r.rows_kept']],
    ['select ru', ' from ops.checks', ['rule', 'run_id']],
    ['select ru', ' from ops.runs', ['run_id']],
    ['SEL', '', ['SELect']],
  ])('completes %s|%s', (typed, after, expected) => {
    expect(complete(OPS_TABLES, typed, typed + after)[0]).toEqual(expected);
  });

  it('ends a statement only at a semicolon that is code', () => {
    const first = `select ';', "a;", $x$;$x$, e'\\';' /* ; /* ; */ ; */ -- ;\n, 2`;
    expect(splitStatements(`${first};; select 'open;`)).toEqual({ statements: [first], rest: ` select 'open;` });
  });
});
