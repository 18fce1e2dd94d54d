// Stands in for Lambda's Node runtime under process_executor.py: a line of JSON in, and a line out, per invocation.
import { createWriteStream, existsSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { pathToFileURL } from 'node:url';

type Handler = (event: unknown, context: object) => Promise<unknown>;

const { env } = process;
const replies = createWriteStream('', { fd: Number(process.argv[2]) });

async function loadHandler(): Promise<Handler> {
  const [file = '', name = ''] = String(env._HANDLER).split('.');
  const path = join(String(env.LAMBDA_TASK_ROOT), file);
  const found = ['.mjs', '.js'].map((extension) => path + extension).find(existsSync);
  return (await import(pathToFileURL(found ?? path).href))[name];
}

async function invoke(invocation: Readonly<Record<string, string>>): Promise<object> {
  const deadline = Date.now() + Number(env.AWS_LAMBDA_FUNCTION_TIMEOUT) * 1000;
  const context = {
    awsRequestId: invocation['invoke-id'],
    memoryLimitInMB: env.AWS_LAMBDA_FUNCTION_MEMORY_SIZE,
    getRemainingTimeInMillis: () => deadline - Date.now(),
  };
  try {
    const handler = await loadHandler();
    return { result: await handler(JSON.parse(invocation.payload || '{}'), context) };
  } catch (thrown) {
    const { name, message, stack } = thrown instanceof Error ? thrown : new Error(String(thrown));
    console.error(stack);
    // As on Lambda, the error's name is its type, which is what a state machine's retries match.
    return { error: { errorType: name, errorMessage: message, trace: stack?.split('\n') } };
  }
}

for await (const line of createInterface({ input: process.stdin })) {
  replies.write(`${JSON.stringify(await invoke(JSON.parse(line)))}\n`);
}
