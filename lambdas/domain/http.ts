/** A request that the gateway makes. Only the guarded client sends one. */
export interface OutboundRequest {
  method: 'GET' | 'POST';
  url: string;
  headers: Record<string, string>;
  body?: string | Buffer;
  /** For a response whose body is needed: how much of it to read, for as long as the timeout allows. */
  maxResponseBytes?: number;
}

export interface HttpResponse {
  status: number;
  /** With lower-case names. */
  headers: Record<string, string | undefined>;
  /** The first 4 KB, unless the request asked for more. */
  body: string;
}

export interface HttpFailure {
  error: string;
  /** False when no connection was made, so that the other side cannot have acted on the request. */
  mayHaveArrived: boolean;
}

export type HttpOutcome = HttpResponse | HttpFailure;

/** Never throws: whatever goes wrong is an outcome. */
export type HttpClient = (request: OutboundRequest, timeoutMs: number) => Promise<HttpOutcome>;

export const isResponse = (outcome: HttpOutcome): outcome is HttpResponse => 'status' in outcome;
export const isSuccess = (outcome: HttpOutcome): outcome is HttpResponse =>
  isResponse(outcome) && outcome.status >= 200 && outcome.status < 300;

export const USER_AGENT = 'Tarishi/1.0';
