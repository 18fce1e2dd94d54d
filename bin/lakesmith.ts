#!/usr/bin/env node
import { main } from '../cli/main.ts';

// On Node 20 the AWS SDK would open every command with eight lines about its own future versions.
process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED ??= 'true';

process.exitCode = await main(process.argv.slice(2));
