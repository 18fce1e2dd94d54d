import { Annotations, Duration, Stack } from 'aws-cdk-lib';
import {
  CachePolicy,
  CfnOriginAccessControl,
  Distribution,
  ResponseHeadersPolicy,
  ViewerProtocolPolicy,
} from 'aws-cdk-lib/aws-cloudfront';
import { S3BucketOrigin } from 'aws-cdk-lib/aws-cloudfront-origins';
import { PolicyStatement, ServicePrincipal } from 'aws-cdk-lib/aws-iam';
import { Bucket, type IBucket } from 'aws-cdk-lib/aws-s3';
import { Construct } from 'constructs';
import { DASHBOARDS } from './storage.ts';
import { acknowledge } from './support/acknowledge.ts';

export interface SiteProps {
  readonly name: string;
  readonly bucket: IBucket;
}

/** Serves the dashboards, and no other part of the lake. */
export class Site extends Construct {
  readonly url: string;
  /** The statement that the owner of an adopted bucket must add to its policy. */
  readonly ownerStatement: string | undefined;

  constructor(scope: Construct, id: string, { name, bucket }: SiteProps) {
    super(scope, id);
    // CloudFront's names are unique in an account, and a lake's only in its region.
    const globalName = `${name}-${Stack.of(this).region}`;
    // Given the bucket itself, CDK would let CloudFront read all of it.
    const origin = Bucket.fromBucketAttributes(this, 'Origin', { bucketName: bucket.bucketName });
    const distribution = new Distribution(this, 'Distribution', {
      comment: 'Lakesmith dashboards',
      defaultRootObject: 'index.html',
      defaultBehavior: {
        origin: S3BucketOrigin.withOriginAccessControl(origin, { originPath: `/${DASHBOARDS.slice(0, -1)}` }),
        viewerProtocolPolicy: ViewerProtocolPolicy.REDIRECT_TO_HTTPS,
        responseHeadersPolicy: ResponseHeadersPolicy.SECURITY_HEADERS,
        // Pages keep their names, so a short life stands in for invalidations.
        cachePolicy: new CachePolicy(this, 'Cache', {
          cachePolicyName: globalName,
          defaultTtl: Duration.minutes(1),
          maxTtl: Duration.minutes(1),
          enableAcceptEncodingGzip: true,
          enableAcceptEncodingBrotli: true,
        }),
      },
    });
    // The one that CDK made is renamed, since one of our own would have another logical id.
    for (const child of distribution.node.findAll()) {
      if (child instanceof CfnOriginAccessControl)
        child.addPropertyOverride('OriginAccessControlConfig.Name', globalName);
    }
    Annotations.of(distribution).acknowledgeWarning('@aws-cdk/aws-cloudfront-origins:updateImportedBucketPolicyOac');
    this.url = `https://${distribution.distributionDomainName}/`;

    const statement = new PolicyStatement({
      principals: [new ServicePrincipal('cloudfront.amazonaws.com')],
      actions: ['s3:GetObject'],
      resources: [bucket.arnForObjects(`${DASHBOARDS}*`)],
      conditions: { StringEquals: { 'AWS:SourceArn': distribution.distributionArn } },
    });
    const { statementAdded } = bucket.addToResourcePolicy(statement);
    this.ownerStatement = statementAdded ? undefined : Stack.of(this).toJsonString(statement.toStatementJson());

    acknowledge(distribution, 'CFR1', 'The pages show public data, to any country.');
    acknowledge(distribution, 'CFR2', 'A few static pages take no input for a firewall to inspect.');
    acknowledge(distribution, 'CFR3', 'Access logs need a second bucket, and would record who reads public pages.');
    acknowledge(distribution, 'CFR4', "CloudFront's own domain name does not allow a choice of TLS version.");
  }
}
