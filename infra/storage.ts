import { Annotations, Duration, RemovalPolicy } from 'aws-cdk-lib';
import { BlockPublicAccess, Bucket, BucketEncryption, type IBucket, ObjectOwnership } from 'aws-cdk-lib/aws-s3';
import { Construct } from 'constructs';
import { QUERY_RESULTS, WORK } from '../functions/deployment.ts';
import { CACHE } from '../lake/store/cache.ts';
import { acknowledge } from './support/acknowledge.ts';

export const DASHBOARDS = 'dashboard/';

const OLD_VERSION_DAYS = 30;
const UPLOAD_DAYS = 1;
const SCRATCH_DAYS = 7;

/** CloudFormation cannot change a bucket that it did not create. */
const OWNER_SETTINGS = [
  'block all public access',
  'turn on versioning',
  'deny requests where aws:SecureTransport is false',
  'encrypt with S3-managed keys',
  `expire old versions after ${OLD_VERSION_DAYS} days`,
  `abort incomplete uploads after ${UPLOAD_DAYS} day`,
  `expire ${QUERY_RESULTS} and ${WORK} after ${SCRATCH_DAYS} days`,
  'let no other rule expire or archive current objects',
].join('; ');

/** The lake's bucket, with the zones as prefixes. */
export class Storage extends Construct {
  readonly bucket: IBucket;
  /** What the owner of an adopted bucket must set. */
  readonly ownerSettings: string | undefined;

  constructor(scope: Construct, id: string, existingBucket: string | undefined) {
    super(scope, id);
    if (existingBucket) {
      this.bucket = Bucket.fromBucketName(this, 'Bucket', existingBucket);
      this.ownerSettings = OWNER_SETTINGS;
      Annotations.of(this).addInfo(`The owner of the adopted bucket must: ${OWNER_SETTINGS}.`);
      return;
    }

    this.bucket = new Bucket(this, 'Bucket', {
      blockPublicAccess: BlockPublicAccess.BLOCK_ALL,
      objectOwnership: ObjectOwnership.BUCKET_OWNER_ENFORCED,
      encryption: BucketEncryption.S3_MANAGED,
      enforceSSL: true,
      versioned: true,
      removalPolicy: RemovalPolicy.RETAIN,
      lifecycleRules: [
        {
          id: 'old-versions',
          noncurrentVersionExpiration: Duration.days(OLD_VERSION_DAYS),
          expiredObjectDeleteMarker: true,
        },
        { id: 'abandoned-uploads', abortIncompleteMultipartUploadAfter: Duration.days(UPLOAD_DAYS) },
        {
          id: 'query-results',
          prefix: QUERY_RESULTS,
          expiration: Duration.days(SCRATCH_DAYS),
          noncurrentVersionExpiration: Duration.days(1),
        },
        {
          id: 'work',
          prefix: WORK,
          expiration: Duration.days(SCRATCH_DAYS),
          noncurrentVersionExpiration: Duration.days(1),
        },
        // Every run replaces pages, and each can be drawn again.
        { id: 'old-dashboards', prefix: DASHBOARDS, noncurrentVersionExpiration: Duration.days(1) },
        { id: 'old-caches', prefix: CACHE, noncurrentVersionExpiration: Duration.days(1) },
      ],
    });
    acknowledge(this.bucket, 'S1', 'Access logs need a second bucket; the Delta logs and ops.runs record every write.');
  }
}
