import type { Plan } from '../plan/plan.ts';
import { quoted } from '../text/code.ts';

export interface TestSetting {
  /** The config file, relative to the test. */
  readonly config: string;
  /** An expression for the path of the command line. */
  readonly cli: string;
  /** The sample, relative to the test. */
  readonly sample: string;
  /** Whether the sample was not kept with the dataset, and so may be absent. */
  readonly isElsewhere?: boolean;
}

/** A test file that imports the sample into a lake of its own, and then runs these tests. */
export function testFile(name: string, { config, cli, sample, isElsewhere }: TestSetting, tests: string): string {
  const skip = `const skip = !existsSync(sample) && \`The sample is not at \${sample}\`;\n`;
  return `import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { ${isElsewhere ? 'existsSync, ' : ''}mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { after, before, test } from 'node:test';
import { fileURLToPath } from 'node:url';

const cli = ${cli};
const config = fileURLToPath(new URL(${quoted(config)}, import.meta.url));
const sample = resolve(import.meta.dirname, ${quoted(sample)});
${isElsewhere ? skip : ''}const lake = mkdtempSync(join(tmpdir(), 'lake-'));

const lakesmith = (...args) => execFileSync(process.execPath, [cli, ...args, '--config', config, '--lake', lake]);
const query = (sql) => JSON.parse(lakesmith('query', sql, '--format', 'json'));

before(() => ${isElsewhere ? 'skip || ' : ''}lakesmith('import', '${name}', sample));
after(() => rmSync(lake, { recursive: true }));

${tests}`;
}

/** Tests that hold the dataset to the counts that were found in its sample. */
export function testsOf({ silver, gold }: Plan, isElsewhere: boolean): string {
  const test = (title: string, counts: readonly (readonly [sql: string, count: number])[]): string => {
    const lines = counts.map(([sql, n]) => `  assert.deepEqual(query(${quoted(sql)}), [{ n: ${n} }]);`);
    return `test('${title}', ${isElsewhere ? '{ skip }, ' : ''}() => {\n${lines.join('\n')}\n});\n`;
  };
  const setAside = silver.reduce((sum, table) => sum + table.setAside, 0);
  return [
    test('silver holds the rows of the sample', [
      ...silver.map(({ name, rows }) => [`select count(*) as n from silver.${name}`, rows] as const),
      ['select count(*) as n from ops.quarantine', setAside],
    ]),
    test(
      'gold accounts for every row',
      gold.map(({ name, accounts, rows }) => [`select ${accounts} as n from gold.${name}`, rows]),
    ),
  ].join('\n');
}
