// A minimal Lambda runtime: loads one bundle and calls its handler.
import { flushCompileCache } from 'node:module';
import tls from 'node:tls';
import { parentPort, workerData } from 'node:worker_threads';
import { arn } from '../account.ts';
import { Clock } from '../clock.ts';
import type { Invocation, ThreadData, ThreadMessage } from './messages.ts';

const { bundleUrl, exportName, clockMemory, trustedCertificates } = workerData as ThreadData;
const post = (message: ThreadMessage): void => parentPort?.postMessage(message);

new Clock(clockMemory).replaceGlobalDate();
if (trustedCertificates.length > 0) tls.setDefaultCACertificates([...tls.getCACertificates(), ...trustedCertificates]);

// Log lines use the same channel as results, so they always arrive before their invocation's result.
for (const stream of ['stdout', 'stderr'] as const) {
  process[stream].write = (chunk: string | Uint8Array): boolean => {
    post({ kind: 'output', stream, text: Buffer.from(chunk).toString() });
    return true;
  };
}

const handler = (await import(bundleUrl))[exportName];
if (typeof handler !== 'function') throw new Error(`The bundle exports no function called ${exportName}`);

function contextFor({ requestId, timeoutMs }: Invocation): object {
  const deadline = performance.now() + timeoutMs;
  return {
    awsRequestId: requestId,
    functionName: process.env.AWS_LAMBDA_FUNCTION_NAME,
    functionVersion: process.env.AWS_LAMBDA_FUNCTION_VERSION,
    memoryLimitInMB: process.env.AWS_LAMBDA_FUNCTION_MEMORY_SIZE,
    invokedFunctionArn: arn('lambda', `function:${process.env.AWS_LAMBDA_FUNCTION_NAME}`),
    getRemainingTimeInMillis: (): number => Math.max(0, Math.floor(deadline - performance.now())),
  };
}

parentPort?.on('message', async (invocation: Invocation) => {
  const { requestId, eventJson } = invocation;
  try {
    const result = await handler(JSON.parse(eventJson), contextFor(invocation));
    post({ kind: 'result', requestId, resultJson: JSON.stringify(result ?? null) });
  } catch (error) {
    post({ kind: 'failure', requestId, error: (error instanceof Error && error.stack) || String(error) });
  }
});
flushCompileCache();
post({ kind: 'ready' });
