import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

const NO_ENGINE = 'exit 1';

/** `npm run local-cloud` in a process group of its own, as a terminal runs it. `docker` is a script that stands in. */
export function startLocalCloud(args: string[], { env = {}, docker = NO_ENGINE } = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'test-'));
  const [calls, scratch] = [join(folder, 'calls'), join(folder, 'tmp')];
  mkdirSync(scratch);
  writeFileSync(join(folder, 'docker'), `#!/bin/sh\necho "$*" >>'${calls}'\n${docker}\n`, { mode: 0o755 });
  const child = spawn('npm', ['run', '--silent', 'local-cloud', '--', ...args], {
    env: {
      ...process.env,
      AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED: undefined,
      PATH: folder + delimiter + process.env.PATH,
      TMPDIR: scratch,
      ...env,
    },
    stdio: ['ignore', 'pipe', 'pipe'],
    detached: true,
  });
  let [output, running] = ['', true];
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (output += text));
  const ended = once(child, 'close').then(([status]) => {
    running = false;
    return status;
  });
  const pressCtrlC = () => {
    if (running) process.kill(-child.pid!, 'SIGINT');
    return ended;
  };

  return {
    ended,
    pressCtrlC,
    output: () => output,
    dockerCalls: () => readFileSync(calls, 'utf8').trim().split('\n'),
    leftovers: () => readdirSync(scratch).filter((name) => /^(local-cloud|localstack|ministack)-/.test(name)),
    /** Waits until it has printed this, and gives the first group. */
    async printed(pattern: RegExp) {
      while (!pattern.test(output)) {
        if (!running) throw new Error(`local-cloud ended without printing ${pattern}:\n${output}`);
        await sleep(100);
      }
      return pattern.exec(output)![1]!;
    },
    async dispose() {
      await pressCtrlC();
      rmSync(folder, { recursive: true, force: true });
    },
  };
}
