import * as v from 'valibot';

/** An object that names a misspelt setting, and those that it could have meant. */
export function settingsObject<const Entries extends v.ObjectEntries>(
  entries: Entries,
): v.StrictObjectSchema<Entries, v.ErrorMessage<v.StrictObjectIssue>> {
  const known = Object.keys(entries).join(', ') || 'none';
  return v.strictObject(entries, (issue) => {
    if (issue.expected === 'never') return `is not a setting of this provider, which takes ${known}`;
    return issue.expected === 'Object' ? 'must be an object' : 'is required';
  });
}

/** Safe in a header. Spaces around it come from pasting, and would make every signature fail. */
export const credential = v.pipe(
  v.string('must be text'),
  v.trim(),
  v.regex(/^[ -~]{1,512}$/, 'must be 1 to 512 printable ASCII characters'),
);

export const httpUrl = v.pipe(
  v.string('must be a URL'),
  v.trim(),
  v.maxLength(2048, 'must be at most 2,048 characters'),
  v.regex(/^https?:\/\/\S+$/, 'must start with https:// and hold no spaces'),
  v.url('must be a URL'),
);

export const httpOrigin = v.pipe(
  httpUrl,
  v.regex(/^[a-z]+:\/\/[^/\\?#@]+\/?$/, 'must be an origin with no path, such as https://api.example.com'),
);

export const flag = v.optional(v.boolean('must be true or false'));
