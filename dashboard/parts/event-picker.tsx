import type { VNode } from 'preact';
import { type EventType, subscribesTo } from '../../lambdas/domain/event.ts';
import type { Format } from '../api/types.ts';
import { Checkbox } from '../ui/form.tsx';

const FAMILIES: Record<string, string> = {
  payment: 'Payments',
  payout: 'Payouts',
  refund: 'Refunds',
  dispute: 'Disputes',
  message: 'Text messages',
  webhook: 'Other webhooks',
};

interface Props {
  format: Format;
  sms: boolean;
  /** Null asks for the usual ones. */
  events: string[] | null;
  onChange(events: string[] | null): void;
}

export function EventPicker({ format, sms, events, onChange }: Props): VNode {
  const chosen = format.events.filter((type) => subscribesTo(events, type));
  const toggle = (type: EventType, on: boolean): void =>
    onChange(on ? [...chosen, type] : chosen.filter((one) => one !== type));
  const families = Object.entries(FAMILIES)
    .map(([family, label]) => ({ label, types: format.events.filter((type) => type.startsWith(`${family}.`)) }))
    .filter(({ types }) => types.length > 0);
  return (
    <>
      <Checkbox
        label="All the usual events"
        hint="Everything that the format has, except payment.matched, payment.updated and notices about other webhooks."
        checked={events === null}
        onValue={(all) => onChange(all ? null : [sms ? 'message.received' : 'payment.completed'])}
      />
      {events && (
        <div class="events">
          {families.map(({ label, types }) => (
            <fieldset key={label}>
              <legend>{label}</legend>
              {types.map((type) => (
                <Checkbox
                  key={type}
                  label={<code>{type}</code>}
                  checked={chosen.includes(type)}
                  onValue={(on) => toggle(type, on)}
                />
              ))}
            </fieldset>
          ))}
        </div>
      )}
    </>
  );
}
