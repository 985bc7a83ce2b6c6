import { createServer, type IncomingMessage } from 'node:http';
import { messageOf } from '../errors.ts';
import { closeServer, listenOnLoopback, readBody } from '../http.ts';
import { type AwsAnswer, awsError, operationOf, sendAwsAnswer } from '../services/aws-call.ts';
import { serveEngine } from './engine.ts';
import { openQueues, type Queues } from './fauxqs.ts';

async function answerRequest(queues: Queues, request: IncomingMessage): Promise<AwsAnswer> {
  // Browsers send this header. Refusing it keeps web pages from reading or writing the queues.
  if (request.headers.origin) return awsError('AccessDenied', 403);
  try {
    const input = JSON.parse((await readBody(request)).toString());
    return await queues.answer(operationOf(request), input, request);
  } catch (error) {
    return awsError('InternalFailure', 500, messageOf(error));
  }
}

await serveEngine(async (folder) => {
  const queues = await openQueues(folder);
  const server = createServer(async (request, response) =>
    sendAwsAnswer(response, await answerRequest(queues, request)),
  );
  return {
    origin: await listenOnLoopback(server),
    call: (operation, input) => queues.answer(operation, input, { headers: {} }),
    stop: () => closeServer(server).then(() => queues.close()),
  };
});
