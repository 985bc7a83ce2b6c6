const CODES = {
  400: 'invalid_json',
  401: 'unauthorized',
  403: 'forbidden',
  404: 'not_found',
  405: 'method_not_allowed',
  413: 'too_large',
  422: 'invalid_value',
  500: 'internal_error',
  503: 'unavailable',
} as const;

/** An error whose status and message are returned to the caller. */
export class ApiError extends Error {
  readonly status: keyof typeof CODES;
  readonly field: string | undefined;

  constructor(status: keyof typeof CODES, message: string, field?: string) {
    super(message);
    this.status = status;
    this.field = field;
  }

  toJSON(): { error: { code: string; message: string; field?: string } } {
    return { error: { code: CODES[this.status], message: this.message, field: this.field } };
  }
}

/** `problem` continues a sentence that starts with the field's name. */
export const invalidField = (field: string, problem: string): ApiError =>
  new ApiError(422, `${field} ${problem}`, field);

/** Another account's resources get this 404 too, so that a caller cannot learn which ids exist. */
export function orNotFound<Thing>(thing: Thing | undefined | null | false, name: string): Thing {
  if (!thing) throw new ApiError(404, `There is no such ${name}`);
  return thing;
}
