/** A stand-in for AWS, listening on loopback. */
export interface Emulator {
  readonly endpoint: string;
  /** What points the AWS SDK, the CDK CLI and Lakesmith at it. */
  readonly env: Record<string, string>;
  stop(): Promise<void>;
}

export function emulatorEnv(endpoint: string): Record<string, string> {
  return {
    AWS_ENDPOINT_URL: endpoint,
    AWS_ENDPOINT_URL_S3: endpoint,
    AWS_REGION: 'us-east-1',
    AWS_ACCESS_KEY_ID: 'test',
    AWS_SECRET_ACCESS_KEY: 'test',
    AWS_EC2_METADATA_DISABLED: 'true',
    CDK_DISABLE_CLI_TELEMETRY: 'true',
    // On Node 20 every cdk command would print it.
    AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED: 'true',
  };
}

/** The whole environment of a command that is to use an emulator. */
export function commandEnv({ env }: Pick<Emulator, 'env'>): NodeJS.ProcessEnv {
  // A profile would take the place of the emulator's dummy credentials.
  return { ...process.env, AWS_PROFILE: undefined, AWS_SESSION_TOKEN: undefined, CI: undefined, ...env };
}
