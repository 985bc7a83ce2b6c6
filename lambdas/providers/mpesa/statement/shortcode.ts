/** The parts of an M-Pesa app's settings that say which shortcodes are its own. */
export interface ShortcodeSettings {
  shortcodes?: readonly string[];
  daraja?: { shortcode?: string; till?: string };
}

/** The app's `shortcodes`, or else the numbers in its Daraja settings. Empty if it names none. */
export const ownShortcodes = ({ shortcodes = [], daraja }: ShortcodeSettings): readonly string[] =>
  shortcodes.length > 0 ? shortcodes : [daraja?.shortcode, daraja?.till].filter((one) => one !== undefined);

/** Why a statement cannot belong to the app, or null if it can. */
export function findStatementProblem(
  app: { provider: string; settings: ShortcodeSettings },
  shortcode: string | null,
): string | null {
  if (app.provider !== 'mpesa') return `Only an M-Pesa app has statements, and this is a ${app.provider} app`;
  const own = ownShortcodes(app.settings);
  if (shortcode === null || own.length === 0 || own.includes(shortcode)) return null;
  return (
    `The statement is of shortcode ${shortcode}, and this app's settings name only ${own.join(', ')}. ` +
    `Choose another app, or add ${shortcode} to this one's shortcodes`
  );
}
