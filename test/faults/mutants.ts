/** Checks that the tests can fail: breaks one safeguard at a time in a scratch copy, where its tests must go red. */
import { execFileSync, spawnSync } from 'node:child_process';
import { cpSync, existsSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

interface Mutant {
  name: string;
  file: string;
  sound: string;
  broken: string;
  /** A test file, and a pattern for the names of the tests to run in it. */
  tests: [string, string];
}

const MUTANTS: Mutant[] = [
  {
    name: 'conditional write, folder',
    file: 'lake/store/folder.ts',
    sound: 'this.place(key, body, link)',
    broken: 'this.place(key, body, rename)',
    tests: ['test/functions/upkeep/restore.slow.test.ts', 'is ordered against it'],
  },
  {
    name: 'conditional write, S3',
    file: 'lake/store/s3.ts',
    sound: 'IfNoneMatch: ifNoneMatch,',
    broken: '',
    tests: ['test/cloud/s3-store.test.ts', 'creates a key once'],
  },
  {
    name: 'statistics',
    file: 'lake/delta/statistics.ts',
    sound: 'maxValues[name]] = [low, high]',
    broken: 'maxValues[name]] = [low, low]',
    tests: ['test/functions/silver/rebuild.slow.test.ts', 'writes statistics'],
  },
  {
    name: 'de-duplication of rows',
    file: 'functions/silver/merge/resolve.ts',
    sound: ') = 1`;',
    broken: ') >= 1`;',
    tests: ['test/functions/silver/rebuild.slow.test.ts', 'gives the same rows'],
  },
  {
    name: 'de-duplication of batches',
    file: 'functions/ledger/journal.ts',
    sound: 'if (existing && existing.number > again) return existing;',
    broken: '',
    tests: ['test/functions/upkeep/restore.slow.test.ts', 'imported again'],
  },
  {
    name: 'the model, against a cursor that jumps a restore',
    file: 'functions/silver/state.ts',
    sound: ' || isOvertaken) return',
    broken: ') return',
    tests: ['test/functions/model.slow.test.ts', 'sequence 7'],
  },
  {
    name: 'the model, against a renamed table that starts empty',
    file: 'functions/silver/silver.ts',
    sound: 'isRearranged(dataset, lead) ||',
    broken: '',
    tests: ['test/functions/model.slow.test.ts', 'sequence 7'],
  },
];

const root = join(import.meta.dirname, '../..');
const copy = mkdtempSync(join(tmpdir(), 'mutants-'));

/** The names of the tests that passed, and of those that failed. */
function run([file, pattern]: Mutant['tests']) {
  const report = join(copy, 'report.json');
  rmSync(report, { force: true });
  const vitest = ['node_modules/vitest/vitest.mjs', 'run', file, '-t', pattern];
  spawnSync(process.execPath, [...vitest, '--reporter=json', `--outputFile=${report}`], { cwd: copy });
  const results = JSON.parse(readFileSync(report, 'utf8')).testResults.flatMap((each: any) => each.assertionResults);
  const named = (status: string): string[] =>
    results.filter((result: any) => result.status === status).map((result: any) => result.fullName);
  return { passed: named('passed'), failed: named('failed') };
}

function isCaught({ name, file, sound, broken, tests }: Mutant) {
  const source = readFileSync(join(copy, file), 'utf8');
  if (!source.includes(sound)) throw new Error(`${file} no longer holds "${sound}". Bring this mutant up to date.`);
  const control = run(tests);
  if (control.passed.length === 0 || control.failed.length > 0)
    throw new Error(`${tests[0]} must pass unbroken first.`);

  writeFileSync(join(copy, file), source.replace(sound, broken));
  const { failed } = run(tests);
  writeFileSync(join(copy, file), source);
  console.log(
    `${name}: ${failed.length} of ${control.passed.length} went red${failed.map((test) => `\n  ${test}`).join('')}`,
  );
  return failed.length > 0;
}

try {
  const listed = execFileSync('git', ['ls-files', '-z', '--cached', '--others', '--exclude-standard'], { cwd: root });
  for (const file of listed.toString().split('\0'))
    if (file && existsSync(join(root, file))) cpSync(join(root, file), join(copy, file));
  symlinkSync(join(root, 'node_modules'), join(copy, 'node_modules'), 'junction');
  const chosen = MUTANTS.filter(({ name }) => name.includes(process.argv[2] ?? ''));
  if (chosen.length === 0 || chosen.map(isCaught).includes(false)) process.exitCode = 1;
} finally {
  rmSync(copy, { recursive: true, force: true });
}
