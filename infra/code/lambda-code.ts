import { cpSync, mkdirSync, mkdtempSync, readdirSync, rmSync, statSync, symlinkSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { basename, dirname, join } from 'node:path';
import { Stack, Validations } from 'aws-cdk-lib';
import { Architecture, Code, type ILayerVersion, LayerVersion, Runtime } from 'aws-cdk-lib/aws-lambda';
import { Asset } from 'aws-cdk-lib/aws-s3-assets';
import { Construct } from 'constructs';
import type { Config } from '../../lake/config.ts';
import { UsageError } from '../../lake/support/errors.ts';
import type { Settings } from '../settings/settings.ts';
import { bundleHandlers } from './bundle.ts';
import { duckdbLayerFolder } from './duckdb.ts';

const MIB = 2 ** 20;
const LAMBDA_LIMIT_MIB = 250;

/** The one bundle that every function runs, and the DuckDB layer under it. */
export class LambdaCode extends Construct {
  readonly config: Config;
  readonly runtime: Runtime = Runtime.NODEJS_24_X;
  readonly architecture: Architecture;
  readonly layers: ILayerVersion[] = [];
  /** Changes whenever the code or the config does. */
  readonly hash: string;
  readonly code: Code;

  constructor(scope: Construct, id: string, { configFile, architecture, duckdbLayer }: Settings) {
    super(scope, id);
    this.architecture = architecture === 'arm64' ? Architecture.ARM_64 : Architecture.X86_64;

    const scratch = mkdtempSync(join(tmpdir(), 'lakesmith-synth-'));
    const bundle = join(scratch, 'handlers');
    try {
      linkDuckDb(scratch);
      this.config = bundleHandlers(configFile, bundle);
      // `cdk list` and `cdk destroy` deploy nothing, so they need not fetch DuckDB.
      if (Stack.of(this).bundlingRequired) {
        const duckdb = duckdbLayerFolder(architecture);
        checkSize(bundle, duckdb);
        if (duckdbLayer) this.layers.push(this.layerOf(duckdb));
        else cpSync(join(duckdb, 'nodejs', 'node_modules'), join(bundle, 'node_modules'), { recursive: true });
      }
      const asset = new Asset(this, 'Handlers', { path: bundle });
      this.hash = asset.assetHash;
      this.code = Code.fromBucketV2(asset.bucket, asset.s3ObjectKey);
      Validations.of(this).acknowledge({
        id: 'Annotation::@aws-cdk/aws-lambda:codeFromBucketObjectVersionNotSpecified',
        reason: "The key is the code's hash, so new code has a new key.",
      });
    } finally {
      rmSync(scratch, { recursive: true, force: true });
    }
  }

  private layerOf(folder: string): ILayerVersion {
    return new LayerVersion(this, 'DuckDB', {
      description: basename(folder),
      // The folder's name holds the version and the platform, which saves hashing it.
      code: Code.fromAsset(folder, { assetHash: basename(folder) }),
      compatibleRuntimes: [this.runtime],
      compatibleArchitectures: [this.architecture],
    });
  }
}

/** Synth loads the bundle, which leaves DuckDB to the layer. This machine's own stands in, from the folder above it. */
function linkDuckDb(folder: string): void {
  const installed = dirname(createRequire(import.meta.url).resolve('@duckdb/node-api/package.json'));
  const link = join(folder, 'node_modules', '@duckdb', 'node-api');
  mkdirSync(dirname(link), { recursive: true });
  symlinkSync(installed, link, 'junction');
}

/** Lambda would refuse these only halfway through a deploy. */
export function checkSize(bundle: string, layer: string): void {
  const [code, duckdb] = [sizeInMib(bundle), sizeInMib(layer)];
  if (code + duckdb <= LAMBDA_LIMIT_MIB) return;
  throw new UsageError(
    `The Lambdas' code is ${Math.ceil(code)} MB and DuckDB is ${Math.ceil(duckdb)} MB, but Lambda allows ` +
      `${LAMBDA_LIMIT_MIB} MB in all. Look for a large file or package that the config imports.`,
  );
}

function sizeInMib(folder: string): number {
  const files = readdirSync(folder, { recursive: true, encoding: 'utf8' });
  return files.reduce((bytes, file) => bytes + statSync(join(folder, file)).size, 0) / MIB;
}
