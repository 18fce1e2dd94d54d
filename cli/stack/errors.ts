import { codeOf, isExplained, LakeError, messageOf, UsageError } from '../../lake/support/errors.ts';

const STALE_CREDENTIALS =
  /^(ExpiredToken|InvalidClientTokenId|UnrecognizedClient|SignatureDoesNotMatch|InvalidSignature)/;

const NETWORK = /^(ECONN|ENET|EHOST|ENOTFOUND|EAI_AGAIN|ETIMEDOUT)/;

/** Turns what the AWS SDK throws into one line with a remedy. A bug, or Ctrl-C, passes through as it is. */
export function explainAwsError(error: unknown): unknown {
  if (!(error instanceof Error) || isExplained(error) || error.name === 'AbortError') return error;
  if (error.name === 'CredentialsProviderError' || error.name === 'TokenProviderError') {
    return new LakeError('No usable AWS credentials. Run "aws sso login" or "aws configure", or set AWS_PROFILE.');
  }
  if (error.message === 'Region is missing') {
    return new UsageError('No AWS region is set. Set AWS_REGION to that of the stack or the bucket.');
  }
  if (STALE_CREDENTIALS.test(error.name)) {
    return new LakeError('AWS refused these credentials, which may have expired. Sign in again, or check AWS_PROFILE.');
  }
  if (NETWORK.test(codeOf(error) ?? '') || error.name === 'TimeoutError') {
    return new LakeError(`Cannot reach AWS (${messageOf(error) || codeOf(error)}). Check the network and AWS_REGION.`);
  }
  return '$metadata' in error ? new LakeError(`AWS answered ${error.name}: ${error.message}`) : error;
}

export async function explained<Result>(work: () => Promise<Result>): Promise<Result> {
  try {
    return await work();
  } catch (error) {
    throw explainAwsError(error);
  }
}
