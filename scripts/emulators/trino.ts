import { execFile } from 'node:child_process';
import { mkdir, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import type { Emulator } from './emulator.ts';
import { installTrino } from './install.ts';
import { findJava } from './runtimes.ts';
import { freePort, startServer } from './server.ts';

export interface TrinoResult {
  readonly columns: readonly { readonly name: string; readonly type: string }[];
  readonly rows: readonly unknown[][];
}

/** The engine under Athena, reading an emulator's S3 through its Glue. */
export interface Trino {
  query(sql: string, schema?: string, signal?: AbortSignal): Promise<TrinoResult>;
  stop(): Promise<void>;
}

const CATALOG = 'awsdatacatalog';

/** As in Athena, one catalog holds every Glue table: it reads and writes plain Parquet, and hands Delta tables on. */
const HIVE = {
  'connector.name': 'hive',
  'hive.delta-lake-catalog-name': 'delta',
  'hive.non-managed-table-writes-enabled': true,
  'hive.partition-projection-enabled': true,
  'hive.collect-column-statistics-on-write': false,
  'hive.table-statistics-enabled': false,
  'hive.parquet.time-zone': 'UTC',
};

export async function startTrino({ endpoint, env }: Emulator): Promise<Trino> {
  const [home, java, port] = await Promise.all([installTrino(), findJava(24), freePort()]);
  const url = `http://127.0.0.1:${port}`;
  const { stop } = await startServer('trino', async (folder) => {
    const trust = env.AWS_CA_BUNDLE ? await trustStore(java, env.AWS_CA_BUNDLE, folder) : [];
    await writeProperties(join(folder, 'config.properties'), {
      'node.environment': 'test',
      'node.bind-ip': '127.0.0.1',
      'node.internal-address': '127.0.0.1',
      'http-server.http.port': port,
      'http-server.log.enabled': false,
      'discovery.uri': url,
      'plugin.dir': join(home, 'plugin'),
      'catalog.config-dir': join(folder, 'catalog'),
    });
    const glueAndS3 = {
      'hive.metastore': 'glue',
      'hive.metastore.glue.region': env.AWS_REGION,
      'hive.metastore.glue.endpoint-url': endpoint,
      'hive.metastore.glue.aws-access-key': env.AWS_ACCESS_KEY_ID,
      'hive.metastore.glue.aws-secret-key': env.AWS_SECRET_ACCESS_KEY,
      'fs.native-s3.enabled': true,
      's3.region': env.AWS_REGION,
      's3.endpoint': endpoint,
      's3.path-style-access': true,
      's3.aws-access-key': env.AWS_ACCESS_KEY_ID,
      's3.aws-secret-key': env.AWS_SECRET_ACCESS_KEY,
    };
    await writeProperties(join(folder, 'catalog', 'delta.properties'), {
      'connector.name': 'delta_lake',
      ...glueAndS3,
    });
    await writeProperties(join(folder, 'catalog', `${CATALOG}.properties`), { ...HIVE, ...glueAndS3 });
    return {
      command: join(java, 'bin', 'java'),
      args: [
        // The quick compiler alone suits a server that lives for minutes.
        ...['-Xmx2G', '-XX:TieredStopAtLevel=1', '-Duser.timezone=UTC', '-Djdk.attach.allowAttachSelf=true', ...trust],
        ...['-cp', join(home, 'lib', '*'), '-Dconfig=config.properties', 'io.trino.server.TrinoServer'],
      ],
      env,
      ready: async () => (await query(url, 'select count(*) from system.runtime.nodes')).rows.length > 0,
    };
  });
  return { query: (sql, schema, signal) => query(url, sql, schema, signal), stop };
}

async function query(
  url: string,
  sql: string,
  schema = 'information_schema',
  signal?: AbortSignal,
  patience = 60,
): Promise<TrinoResult> {
  const headers = {
    'X-Trino-User': 'test',
    'X-Trino-Catalog': CATALOG,
    'X-Trino-Schema': schema,
    'X-Trino-Time-Zone': 'UTC',
  };
  let page = await (await fetch(`${url}/v1/statement`, { method: 'POST', headers, body: sql })).json();
  let rows: unknown[][] = [];
  for (;;) {
    // The server answers for some seconds before it has announced its catalog to itself.
    if (page.error?.errorName === 'NO_NODES_AVAILABLE' && patience > 0) {
      await sleep(1000);
      return query(url, sql, schema, signal, patience - 1);
    }
    if (page.error) throw new Error(`Trino: ${page.error.message}\n${sql}`);
    rows = rows.concat(page.data ?? []);
    if (!page.nextUri) return { columns: page.columns, rows };
    if (signal?.aborted) {
      await fetch(page.nextUri, { method: 'DELETE', headers });
      throw signal.reason;
    }
    page = await (await fetch(page.nextUri, { headers })).json();
  }
}

async function writeProperties(file: string, properties: Record<string, unknown>): Promise<void> {
  await mkdir(dirname(file), { recursive: true });
  await writeFile(
    file,
    Object.entries(properties).map(([key, value]) => `${key}=${value}\n`),
  );
}

/** Java's options for trusting the emulator's certificate. */
async function trustStore(java: string, certificate: string, folder: string): Promise<string[]> {
  const store = join(folder, 'trust.p12');
  const options = ['-importcert', '-noprompt', '-file', certificate, '-keystore', store, '-storepass', 'emulator'];
  await promisify(execFile)(join(java, 'bin', 'keytool'), options);
  return [`-Djavax.net.ssl.trustStore=${store}`, '-Djavax.net.ssl.trustStorePassword=emulator'];
}
