import { Annotations, Stack } from 'aws-cdk-lib';
import { PolicyStatement } from 'aws-cdk-lib/aws-iam';
import type { IFunction } from 'aws-cdk-lib/aws-lambda';
import type { Dataset } from '../lake/dataset/dataset.ts';
import { bucketAndPrefix, droppedOptionsOf } from '../lake/dataset/dropped.ts';
import type { Secret } from '../lake/dataset/source.ts';
import { addressInUse } from '../lake/http/address.ts';
import { DatasetError } from '../lake/support/errors.ts';

/** Lets the bronze function reach what a dataset's source needs. */
export function grantSource(bronze: IFunction, dataset: Dataset): void {
  const { name, source } = dataset;
  if (droppedOptionsOf(source)) grantDropped(bronze, dataset);
  if (source.apiKey) grantSecret(bronze, name, 'apiKey', source.apiKey);
  if (source.oauth2) grantSecret(bronze, name, 'oauth2.clientSecret', source.oauth2.clientSecret);
}

function grantDropped(bronze: IFunction, dataset: Dataset): void {
  const place = bucketAndPrefix(addressInUse(dataset));
  if (!place) {
    const problem =
      `Dataset ${dataset.name} takes dropped files from the folder ${addressInUse(dataset)}, which a Lambda cannot see. ` +
      `Write dropped('s3://bucket/prefix/'), or set LAKESMITH_${dataset.name.toUpperCase()}_URL to that when you deploy.`;
    if (dataset.schedule === false)
      return void Annotations.of(bronze).addWarningV2(`lakesmith:${dataset.name}`, problem);
    throw new DatasetError(`${problem} To load it only with "lakesmith import --stack", set its schedule to false.`);
  }
  const bucket = `arn:${Stack.of(bronze).partition}:s3:::${place.bucket}`;
  const conditions = { StringLike: { 's3:prefix': `${place.prefix}*` } };
  bronze.addToRolePolicy(new PolicyStatement({ actions: ['s3:ListBucket'], resources: [bucket], conditions }));
  bronze.addToRolePolicy(new PolicyStatement({ actions: ['s3:GetObject'], resources: [`${bucket}/${place.prefix}*`] }));
}

function grantSecret(bronze: IFunction, dataset: string, setting: string, { env, secret, parameter }: Secret): void {
  const allow = (action: string, resource: string): void =>
    bronze.addToRolePolicy(new PolicyStatement({ actions: [action], resources: [resource] }));
  const arn = (service: string, resource: string): string => Stack.of(bronze).formatArn({ service, resource });
  // Secrets Manager ends a secret's ARN with six characters of its own.
  if (secret)
    allow('secretsmanager:GetSecretValue', isArn(secret) ? secret : arn('secretsmanager', `secret:${secret}-??????`));
  if (parameter)
    allow('ssm:GetParameter', isArn(parameter) ? parameter : arn('ssm', `parameter/${parameter.replace(/^\//, '')}`));
  if (secret || parameter) return;
  throw new DatasetError(
    `Dataset ${dataset} takes its ${setting} from ${env}, which would put it in the template. ` +
      `Store it in Secrets Manager or Parameter Store, and name it in ${setting}.secret or ${setting}.parameter.`,
  );
}

function isArn(name: string): boolean {
  return name.startsWith('arn:');
}
