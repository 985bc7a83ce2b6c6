import * as v from 'valibot';
import { credential, flag, httpUrl, settingsObject } from '../settings.ts';

export const pesapalSettings = settingsObject({
  consumer_key: credential,
  consumer_secret: credential,
  sandbox: flag,
  api_url: v.optional(v.pipe(httpUrl, v.regex(/^[^?#]*$/, 'must have no query, such as https://pay.pesapal.com/v3'))),
});

export type PesapalSettings = v.InferOutput<typeof pesapalSettings>;
