import { Duration } from 'aws-cdk-lib';
import type { IFunction } from 'aws-cdk-lib/aws-lambda';
import * as sfn from 'aws-cdk-lib/aws-stepfunctions';
import { LambdaInvoke } from 'aws-cdk-lib/aws-stepfunctions-tasks';
import type { Construct } from 'constructs';
import { MAX_RETRIES } from '../functions/deployment.ts';

/** What may pass. Anything else, such as a failed quality gate, would only fail again. */
const PASSING_ERRORS = [
  'SourceUnavailableError',
  'ConflictError',
  'TransientError',
  'Sandbox.Timedout',
  'Lambda.TooManyRequestsException',
  'Lambda.ServiceException',
  'Lambda.AWSLambdaException',
  'Lambda.SdkClientException',
  'Lambda.ClientExecutionTimeoutException',
  'Lambda.Unknown',
];

/** A state that calls a function, and whose output is what that returns. */
export function invoke(scope: Construct, name: string, lambdaFunction: IFunction, event: object): sfn.TaskStateBase {
  return LambdaInvoke.jsonata(scope, name, {
    lambdaFunction,
    payload: sfn.TaskInput.fromObject(event),
    outputs: '{% $states.result.Payload %}',
    retryOnServiceExceptions: false,
  }).addRetry({
    errors: PASSING_ERRORS,
    // Waits up to 15, 45, 135 and 405 s: at most 10 minutes in all.
    maxAttempts: MAX_RETRIES,
    interval: Duration.seconds(15),
    backoffRate: 3,
    jitterStrategy: sfn.JitterType.FULL,
  });
}
