export const MAX_PATTERN_LENGTH = 512;

/** Matching costs the text's length times this, and `a{1000}` is short to write. */
const MAX_PROGRAM_SIZE = 5000;
const MAX_CACHED = 500;

type Matcher = (text: string) => boolean;

const compiled = new Map<string, Matcher>();

/** Compiles a merchant's pattern for RE2, which matches in linear time. Throws if it is not valid there. */
export async function compilePattern(source: string, ignoreCase = false): Promise<Matcher> {
  const key = `${ignoreCase}:${source}`;
  const cached = compiled.get(key);
  if (cached) return cached;

  const { RE2JS } = await import('re2js');
  const pattern = RE2JS.compile(source, ignoreCase ? RE2JS.CASE_INSENSITIVE : 0);
  if (pattern.programSize() > MAX_PROGRAM_SIZE) throw new SyntaxError('it repeats too much');
  const matcher: Matcher = (text) => pattern.matcher(text).find();
  if (compiled.size >= MAX_CACHED) compiled.clear();
  compiled.set(key, matcher);
  return matcher;
}

/** Returns the reason why a pattern cannot be used, or null. */
export async function findPatternProblem(source: string): Promise<string | null> {
  if (source.length > MAX_PATTERN_LENGTH) return `must have at most ${MAX_PATTERN_LENGTH} characters`;
  try {
    await compilePattern(source);
    return null;
  } catch (error) {
    return `is not a valid RE2 pattern: ${(error as Error).message}`;
  }
}
