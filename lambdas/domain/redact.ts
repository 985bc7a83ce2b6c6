export const REDACTED = '[redacted]';

/** Redacting a very short secret would garble the text, and show where the secret occurs. */
const MIN_REDACTED_LENGTH = 4;

/** The spellings in which a server is likely to echo a secret: as it came, in a URL, or in JSON from Node or PHP. */
function spellingsOf(secret: string): string[] {
  const inJson = JSON.stringify(secret).slice(1, -1);
  return [secret, encodeURIComponent(secret.toWellFormed()), inJson, inJson.replaceAll('/', '\\/')];
}

/** Removes secrets from a text. A secret that the end of the text cuts short is removed too. */
export function redactSecrets(text: string, secrets: readonly string[]): string {
  const spellings = secrets.filter((secret) => secret.length >= MIN_REDACTED_LENGTH).flatMap(spellingsOf);
  // Longest first, so that a secret which holds another is not left half visible.
  const sorted = [...new Set(spellings)].sort((a, b) => b.length - a.length);
  const whole = sorted.reduce((rest, secret) => rest.replaceAll(secret, REDACTED), text);
  return sorted.reduce(redactCutOff, whole);
}

function redactCutOff(text: string, secret: string): string {
  for (let length = Math.min(secret.length - 1, text.length); length >= 2 * MIN_REDACTED_LENGTH; length--) {
    if (text.endsWith(secret.slice(0, length))) return text.slice(0, -length) + REDACTED;
  }
  return text;
}
