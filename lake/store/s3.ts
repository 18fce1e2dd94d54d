import { createReadStream, createWriteStream } from 'node:fs';
import { readFile, stat } from 'node:fs/promises';
import type { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import {
  DeleteObjectCommand,
  GetObjectCommand,
  type GetObjectCommandOutput,
  PutObjectCommand,
  type PutObjectCommandInput,
  paginateListObjectsV2,
  S3Client,
  S3ServiceException,
} from '@aws-sdk/client-s3';
import { codeOf, LakeError, UsageError } from '../support/errors.ts';
import type { Body, ObjectStore, StoredObject } from './store.ts';

/** A 409 means that another conditional write to the key is under way. Eight tries wait at most 6.4 s in all. */
const TRIES_WHILE_CONTESTED = 8;

/** The SDK retries a request, but not a reply that breaks off after its headers. */
const TRIES_TO_DOWNLOAD = 3;

/** A larger file goes up in parts, two at a time, so that the memory of an upload does not grow with its file. */
const WHOLE_BYTES = 16 * 2 ** 20;
const MOST_PARTS = 10_000;

type Download = NonNullable<GetObjectCommandOutput['Body']>;

/** A lake in a bucket. Creating an object is one PUT, or the completion of its parts, with `If-None-Match: *`. */
export class S3Store implements ObjectStore {
  private readonly bucket: string;
  private readonly client: S3Client;

  constructor(readonly location: string) {
    const bucket = /^s3:\/\/([^/]+)\/?$/.exec(location)?.[1];
    if (!bucket) throw new UsageError(`A lake takes a whole bucket, so write s3://bucket rather than ${location}.`);
    this.bucket = bucket;
    this.client = new S3Client({
      maxAttempts: 5,
      followRegionRedirects: true,
      forcePathStyle: Boolean(process.env.AWS_ENDPOINT_URL_S3 ?? process.env.AWS_ENDPOINT_URL),
      requestHandler: { connectionTimeout: 10_000, socketTimeout: 60_000 },
    });
  }

  read(key: string): Promise<Uint8Array | undefined> {
    return this.download(key, (body) => body.transformToByteArray());
  }

  localFile(key: string, spare: string): Promise<string | undefined> {
    return this.download(key, (body) => pipeline(body as Readable, createWriteStream(spare)).then(() => spare));
  }

  async create(key: string, body: Body): Promise<boolean> {
    for (let attempt = 1; ; attempt++) {
      try {
        await this.put(key, body, '*');
        return true;
      } catch (error) {
        if (!(error instanceof S3ServiceException)) throw error;
        const status = error.$metadata.httpStatusCode;
        if (status === 412) return false;
        // An upload whose completion was sent twice may be gone by the second time. Starting again tells how it ended.
        const isUnsettled = status === 409 || error.name === 'NoSuchUpload';
        if (!isUnsettled || attempt === TRIES_WHILE_CONTESTED) throw error;
        await sleep(Math.random() * 25 * 2 ** attempt);
      }
    }
  }

  replace(key: string, body: Body): Promise<void> {
    return this.put(key, body, undefined);
  }

  async list(prefix: string, after?: string): Promise<StoredObject[]> {
    const objects: StoredObject[] = [];
    const request = { Bucket: this.bucket, Prefix: prefix, StartAfter: after };
    for await (const page of paginateListObjectsV2({ client: this.client }, request)) {
      for (const { Key, Size, LastModified } of page.Contents ?? []) {
        objects.push({ key: Key as string, size: Size ?? 0, modified: LastModified as Date });
      }
    }
    return objects;
  }

  async delete(key: string): Promise<void> {
    await this.client.send(new DeleteObjectCommand({ Bucket: this.bucket, Key: key }));
  }

  private async download<Result>(key: string, take: (body: Download) => Promise<Result>): Promise<Result | undefined> {
    for (let attempt = 1; ; attempt++) {
      const body = await this.get(key);
      try {
        return body && (await take(body));
      } catch (error) {
        if (codeOf(error) !== 'ECONNRESET' || attempt === TRIES_TO_DOWNLOAD) throw error;
      }
    }
  }

  private async get(key: string): Promise<Download | undefined> {
    try {
      return (await this.client.send(new GetObjectCommand({ Bucket: this.bucket, Key: key }))).Body;
    } catch (error) {
      if (error instanceof S3ServiceException && error.name === 'NoSuchKey') return undefined;
      if (error instanceof S3ServiceException && error.name === 'NoSuchBucket') {
        throw new LakeError(`The bucket ${this.location} does not exist. Check its name, or create it first.`);
      }
      throw error;
    }
  }

  private async put(key: string, body: Body, ifNoneMatch: string | undefined): Promise<void> {
    const ContentType = key.endsWith('.html') ? 'text/html; charset=utf-8' : undefined;
    const object = { Bucket: this.bucket, Key: key, IfNoneMatch: ifNoneMatch, ContentType };
    const size = body instanceof Uint8Array ? body.length : (await stat(body.file)).size;
    if (size > WHOLE_BYTES) return this.putInParts(object, body, size);
    // The SDK can send bytes again after a failure, but not a stream.
    const Body = body instanceof Uint8Array ? body : await readFile(body.file);
    await this.client.send(new PutObjectCommand({ ...object, Body }));
  }

  /** An upload that fails is aborted. The parts of one that is killed are left to the bucket's lifecycle rule. */
  private async putInParts(object: PutObjectCommandInput, body: Body, size: number): Promise<void> {
    const { Upload } = await import('@aws-sdk/lib-storage');
    const partSize = Math.max(WHOLE_BYTES / 2, Math.ceil(size / MOST_PARTS));
    const Body = body instanceof Uint8Array ? body : createReadStream(body.file, { highWaterMark: 2 ** 20 });
    try {
      await new Upload({ client: this.client, params: { ...object, Body }, partSize, queueSize: 2 }).done();
    } finally {
      if ('destroy' in Body) Body.destroy();
    }
  }
}
