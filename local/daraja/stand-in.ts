import { randomBytes } from 'node:crypto';
import { inNairobi, pulledRow, requestIds, resultDescription } from './bodies.ts';
import type { SimulatedMpesa } from './mpesa.ts';

/** The stand-in takes any consumer key and shortcode, but only this secret and passkey. */
export const STAND_IN_SETTINGS = {
  consumer_key: 'local-key',
  consumer_secret: 'local-secret',
  shortcode: '600000',
  passkey: 'local-passkey',
} as const;

export interface DarajaRequest {
  path: string;
  authorization: string | undefined;
  body: string | Buffer;
}

export interface DarajaAnswer {
  status: number;
  body: string;
}

export interface PullOptions {
  /** Daraja's documentation gives `OffSetValue` both meanings. @default 'rows' */
  readonly offsets?: 'rows' | 'pages';
  /** @default 100 */
  readonly pageSize?: number;
}

type Fields = Record<string, string | undefined>;

const PULL_REACH_MS = 48 * 60 * 60 * 1000;
const SHORTCODE = /^\d{4,10}$/;
const PHONE = /^254[17]\d{8}$/;
const SHILLINGS = /^[1-9]\d*$/;
const PULL_TIME = /^\d{4}-\d\d-\d\d \d\d:\d\d:\d\d$/;
/** Daraja's rule on words, and the stand-in's own: it calls nothing beyond this machine. */
const CALLBACK_URL = /^(?!.*(?:m-?pesa|safaricom|exe|cmd|sql|query))http:\/\/(?:127\.0\.0\.1|localhost):\d+\//i;

const json = (body: object, status = 200): DarajaAnswer => ({ status, body: JSON.stringify(body) });

export const darajaError = (status: number, errorCode: string, errorMessage: string): DarajaAnswer =>
  json({ requestId: randomBytes(4).toString('hex'), errorCode, errorMessage }, status);

const WRONG_PASSKEY = darajaError(500, '500.001.1001', 'Wrong credentials');
const invalid = (field: string): DarajaAnswer => darajaError(400, '400.002.02', `Bad Request - Invalid ${field}`);

function findInvalid(fields: Fields, patterns: Record<string, RegExp>): DarajaAnswer | undefined {
  const [field] = Object.entries(patterns).find(([name, pattern]) => !pattern.test(fields[name] ?? '')) ?? [];
  return field ? invalid(field) : undefined;
}

const hasPassword = ({ BusinessShortCode, Timestamp, Password }: Fields): boolean =>
  Password === Buffer.from(`${BusinessShortCode}${STAND_IN_SETTINGS.passkey}${Timestamp}`).toString('base64');

/** Daraja's API in front of a simulated M-Pesa, with its traps: one live token a key, and URLs registered once. */
export class DarajaStandIn {
  readonly mpesa: SimulatedMpesa;
  /** The live token of each consumer key. */
  readonly tokens = new Map<string, string>();
  private readonly pullOptions: PullOptions;
  private readonly routes: Record<string, (fields: Fields) => DarajaAnswer> = {
    '/mpesa/stkpush/v1/processrequest': (fields) => this.push(fields),
    '/mpesa/stkpushquery/v1/query': (fields) => this.query(fields),
    '/mpesa/c2b/v2/registerurl': (fields) => this.registerUrls(fields),
    '/pulltransactions/v1/register': (fields) => this.registerPull(fields),
    '/pulltransactions/v1/query': (fields) => this.pull(fields),
  };

  constructor(mpesa: SimulatedMpesa, pullOptions: PullOptions = {}) {
    this.mpesa = mpesa;
    this.pullOptions = pullOptions;
  }

  /** Undefined for a path that is not Daraja's. */
  answer({ path, authorization = '', body }: DarajaRequest): DarajaAnswer | undefined {
    const credentials = authorization.split(' ')[1] ?? '';
    if (path === '/oauth/v1/generate') return this.issueToken(credentials);
    const route = this.routes[path];
    if (!route) return undefined;
    if (![...this.tokens.values()].includes(credentials)) return darajaError(404, '404.001.03', 'Invalid Access Token');
    const fields = parseFields(body.toString());
    return fields ? route(fields) : darajaError(400, '400.002.05', 'Invalid Request Payload');
  }

  private issueToken(basic: string): DarajaAnswer {
    const [key, secret] = Buffer.from(basic, 'base64').toString().split(':');
    if (!key || secret !== STAND_IN_SETTINGS.consumer_secret) return { status: 400, body: '' };
    const token = randomBytes(14).toString('hex');
    this.tokens.set(key, token);
    return json({ access_token: token, expires_in: '3599' });
  }

  private push(fields: Fields): DarajaAnswer {
    if (!hasPassword(fields)) return WRONG_PASSKEY;
    const refusal = findInvalid(fields, {
      BusinessShortCode: SHORTCODE,
      TransactionType: /^Customer(?:PayBill|BuyGoods)Online$/,
      Amount: SHILLINGS,
      PartyB: SHORTCODE,
      PhoneNumber: PHONE,
      CallBackURL: CALLBACK_URL,
      AccountReference: /^.{1,12}$/,
      TransactionDesc: /^.{1,13}$/,
    });
    if (refusal) return refusal;
    const { BusinessShortCode = '', PhoneNumber = '', AccountReference = '', CallBackURL = '' } = fields;
    const isTill = fields.TransactionType === 'CustomerBuyGoodsOnline';
    const prompt = this.mpesa.prompt({
      shortcode: BusinessShortCode,
      isTill,
      phone: PhoneNumber,
      amount: Number(fields.Amount),
      reference: isTill ? '' : AccountReference,
      callbackUrl: CallBackURL,
    });
    return json({ ...requestIds(prompt), ResponseCode: '0', ResponseDescription: 'Request accepted for processing' });
  }

  private query(fields: Fields): DarajaAnswer {
    if (!hasPassword(fields)) return WRONG_PASSKEY;
    const prompt = this.mpesa.books.prompts.findLast((one) => one.checkoutRequestId === fields.CheckoutRequestID);
    if (!prompt) return invalid('CheckoutRequestID');
    prompt.queries++;
    const result = (code: number, ResultDesc: string): DarajaAnswer =>
      json({ ...requestIds(prompt), ResponseCode: '0', ResultCode: String(code), ResultDesc });
    if (prompt.resultCode !== null) return result(prompt.resultCode, resultDescription(prompt.resultCode));
    return prompt.queries % 2 === 1
      ? darajaError(500, '500.001.1001', 'The transaction is being processed')
      : result(4999, 'The transaction is still under processing');
  }

  private registerUrls(fields: Fields): DarajaAnswer {
    const refusal = findInvalid(fields, {
      ShortCode: SHORTCODE,
      ResponseType: /^(?:Completed|Cancelled)$/,
      ConfirmationURL: CALLBACK_URL,
      ValidationURL: CALLBACK_URL,
    });
    if (refusal) return refusal;
    const { ShortCode = '', ConfirmationURL = '', ValidationURL = '', ResponseType = '' } = fields;
    const { registeredUrls } = this.mpesa.books;
    if (registeredUrls[ShortCode]) return darajaError(500, '500.003.1001', 'Urls are already registered');
    registeredUrls[ShortCode] = {
      confirmation: ConfirmationURL,
      validation: ValidationURL,
      responseType: ResponseType,
    };
    this.mpesa.saveBooks();
    return json({ OriginatorCoversationID: 'local', ResponseCode: '0', ResponseDescription: 'Success' });
  }

  /** Pull works here with or without this. */
  private registerPull(fields: Fields): DarajaAnswer {
    const refusal = findInvalid(fields, { ShortCode: SHORTCODE, NominatedNumber: PHONE, CallBackURL: CALLBACK_URL });
    if (refusal) return refusal;
    const { ShortCode = '' } = fields;
    if (this.mpesa.books.pullShortcodes.includes(ShortCode))
      return json({ 'Response Status': '1001', 'Response Description': 'ShortCode already Registered' });
    this.mpesa.books.pullShortcodes.push(ShortCode);
    this.mpesa.saveBooks();
    return json({ 'Response Status': '1000', 'Response Description': 'ShortCode Registered Successfully' });
  }

  private pull(fields: Fields): DarajaAnswer {
    const refusal = findInvalid(fields, { StartDate: PULL_TIME, EndDate: PULL_TIME, OffSetValue: /^\d+$/ });
    if (refusal) return refusal;
    const { ShortCode, StartDate = '', EndDate = '' } = fields;
    const { offsets = 'rows', pageSize = 100 } = this.pullOptions;
    const earliest = this.mpesa.now() - PULL_REACH_MS;
    const inPeriod = this.mpesa.books.payments.filter(({ shortcode, paidAt }) => {
      const time = inNairobi(paidAt).replace('T', ' ');
      return shortcode === ShortCode && paidAt >= earliest && StartDate <= time && time <= EndDate;
    });
    const first = Number(fields.OffSetValue) * (offsets === 'pages' ? pageSize : 1);
    const rows = inPeriod.slice(first, first + pageSize).map(pulledRow);
    return rows.length > 0
      ? json({ ResponseCode: '1000', ResponseMessage: 'Success', Response: [rows], TotalRecords: inPeriod.length })
      : json({ ResponseCode: '1001', ResponseMessage: 'No records found or Organization Name not available' });
  }
}

/** Daraja takes numbers and text alike. */
function parseFields(body: string): Fields | undefined {
  try {
    return Object.fromEntries(Object.entries(JSON.parse(body)).map(([name, value]) => [name, String(value ?? '')]));
  } catch {
    return undefined;
  }
}
