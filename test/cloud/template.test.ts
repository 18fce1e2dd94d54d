import { execFile } from 'node:child_process';
import { mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { cdk } from '../../scripts/emulators/cdk.ts';
import { installCfnLint } from '../../scripts/emulators/install.ts';

const out = mkdtempSync(join(tmpdir(), 'template-test-'));
const [flat, nested] = [join(out, 'flat'), join(out, 'nested')];

// The stack as AWS would get it: by default, and with every option on. cdk-nag runs as part of this.
beforeAll(async () => {
  const everything = {
    publicDashboards: true,
    alarmEmail: 'team@example.com',
    nestedCatalog: true,
    configFile: 'examples/joined.config.ts',
  };
  await cdk({ env: { CDK_VALIDATION: 'true' } }, ['synth', '--quiet', '--output', flat]);
  await cdk({ env: { CDK_VALIDATION: 'true' } }, ['synth', '--quiet', '--output', nested], everything);
});
afterAll(() => rmSync(out, { recursive: true, force: true }));

it('cfn-lint reports no error, in any template', async () => {
  const lint = join(await installCfnLint(), 'cfn-lint');
  const templates = [flat, nested].flatMap((folder) =>
    readdirSync(folder).flatMap((file) => (file.endsWith('.template.json') ? join(folder, file) : [])),
  );
  expect(templates.filter((file) => file.endsWith('.nested.template.json'))).not.toEqual([]);
  const report = await new Promise<string>((resolve) =>
    execFile(lint, ['--format', 'json', '--', ...templates], (_, stdout) => resolve(stdout)),
  );
  // CDK repeats dependencies that a reference already implies, which is W3005.
  const findings = JSON.parse(report).filter(({ Rule }: any) => Rule.Id !== 'W3005');
  expect(findings.map(({ Rule, Message }: any) => `${Rule.Id} ${Message}`)).toEqual([]);
});

it("the layer holds DuckDB for Lambda's processor alone, whatever this one is", () => {
  const libraries = readdirSync(flat, { recursive: true, encoding: 'utf8' }).filter((file) =>
    file.endsWith('libduckdb.so'),
  );
  expect(libraries).toEqual([expect.stringContaining('nodejs/node_modules/@duckdb/node-bindings-linux-arm64/')]);
  const ELF_AARCH64 = 183;
  expect(readFileSync(join(flat, libraries[0]!)).readUInt16LE(18)).toBe(ELF_AARCH64);
});
