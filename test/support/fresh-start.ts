/** Runs before each test file in a worker that others have used, so that the file inherits nothing from them. */
import { afterAll, vi } from 'vitest';

const variables = { ...process.env };
const folder = process.cwd();

// Only the project's own modules are loaded again. Packages, which take far longer, stay.
vi.resetModules();

afterAll(() => {
  vi.useRealTimers().restoreAllMocks().unstubAllEnvs().unstubAllGlobals();
  for (const name of Object.keys(process.env)) if (!(name in variables)) delete process.env[name];
  Object.assign(process.env, variables);
  process.chdir(folder);
});
