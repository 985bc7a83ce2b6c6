import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { ApiError, get, getAll, patch, post } from '../api/client.ts';
import type { App, Format, Webhook } from '../api/types.ts';
import { headerLines, parseHeaderLines } from '../logic/headers.ts';
import { splitList, takesPayments } from '../logic/providers.ts';
import { ruleFields, rulesIn } from '../logic/rules.ts';
import { link, navigate, type PageProps } from '../navigation.ts';
import { EventPicker } from '../parts/event-picker.tsx';
import { NeedsApp } from '../parts/needs-app.tsx';
import { RuleEditor, RulePreview } from '../parts/rule-editor.tsx';
import { useSession } from '../session.ts';
import { CancelLink, Checkbox, Field, type FieldReader, Form } from '../ui/form.tsx';
import { Card, Disclosure, Page } from '../ui/layout.tsx';
import { Loaded, useLoad } from '../ui/load.tsx';
import { toast } from '../ui/toast.tsx';

const FORMAT_HINTS: Record<Format['name'], string> = {
  standard: 'Standard Webhooks. Choose this unless your system was written for another gateway.',
  salami: "For a system written for Salami's webhooks.",
  'salami-flat': "For a system written for Salami's flat payload.",
  salam: "For a system written for Salam's webhooks.",
  snippe: "For a system written for Snippe's webhooks.",
  'snippe-legacy': "For a system written for Snippe's older payload.",
  'mpesa-relay': 'For a system written for an M-Pesa relay service.',
  slack: 'A readable message in a Slack channel.',
};

const SLACK_STEPS =
  'In Slack, create an app, turn on Incoming Webhooks, add one for your channel, and paste its URL here.';

/** The API shows the delays in force. Blank fields stand for the format's own. */
function retryFields(webhook: Webhook | undefined, formats: Format[]): Record<'retry_delays' | 'max_attempts', string> {
  const usual = formats.find(({ name }) => name === webhook?.format)?.retry_delays;
  const own = webhook && `${webhook.retry_delays}` !== `${usual}` ? webhook.retry_delays : undefined;
  return { retry_delays: own?.join(', ') ?? '', max_attempts: own?.length === 0 ? '1' : '' };
}

/** A webhook that has its format's rate limit gets the new format's when that is changed. */
function rateLimitField(webhook: Webhook | undefined, formats: Format[], chosen: Format): string {
  const usual = formats.find(({ name }) => name === webhook?.format)?.rate_limit;
  return `${(webhook && webhook.rate_limit !== usual ? webhook : chosen).rate_limit ?? ''}`;
}

interface AdvancedProps {
  webhook?: Webhook;
  format: Format;
  retries: ReturnType<typeof retryFields>;
  rateLimit: string;
}

function Advanced({ webhook, format, retries, rateLimit }: AdvancedProps): VNode {
  return (
    <Disclosure summary="Retries, rate limit, headers and signing">
      <Field
        name="retry_delays"
        label="Seconds between attempts"
        value={retries.retry_delays}
        hint={`Blank uses the format's own: ${format.retry_delays.join(', ')}.`}
      />
      <Field
        name="max_attempts"
        label="Most attempts"
        inputMode="numeric"
        value={retries.max_attempts}
        hint="Cuts that list short, or repeats its last delay."
      />
      <Field
        name="rate_limit"
        label="Most requests a second"
        inputMode="decimal"
        value={rateLimit}
        hint="Events wait their turn, which uses up no attempts. Slack takes 1. Blank is no limit."
      />
      <Field
        name="headers"
        label="Fixed headers"
        rows={2}
        value={headerLines(webhook?.headers ?? {})}
        placeholder="X-Api-Key: …"
        hint="One on each line, up to 10. They are sent with every request, and hidden from read-only keys."
      />
      {format.options.map(({ name, secret }) => (
        <Field
          key={name}
          name={`options.${name}`}
          label={`Option ${name}`}
          type={secret ? 'password' : 'text'}
          value={webhook?.options[name]}
        />
      ))}
      {format.name !== 'slack' && (
        <Field
          name="webhook_secret"
          label="A secret of your own"
          type="password"
          hint={`For a system that already has one. Blank ${webhook ? 'keeps the present one' : 'gives you one'}.`}
        />
      )}
      {format.can_be_unsigned && format.name !== 'slack' && webhook?.signing !== 'none' && (
        <Checkbox
          name="unsigned"
          label="Send unsigned"
          hint="Your system then cannot tell the gateway from a forger."
        />
      )}
      <Checkbox
        key={format.name}
        name="check_url"
        label="Check that the URL answers before saving"
        checked={webhook?.check_url ?? format.check_url}
      />
    </Disclosure>
  );
}

interface EditorProps {
  apps: App[];
  webhook?: Webhook;
  formats: Format[];
  query: PageProps['query'];
}

function Editor({ apps, webhook, formats, query }: EditorProps): VNode {
  const [appId, setAppId] = useState(
    webhook?.app_id ?? (apps.find(({ id }) => `${id}` === query.app) ?? apps[0])?.id ?? 0,
  );
  const [formatName, setFormatName] = useState(webhook?.format ?? query.format);
  const [events, setEvents] = useState(webhook?.events ?? null);
  const [rules, setRules] = useState(webhook ? rulesIn(webhook) : []);
  const format = (formats.find(({ name }) => name === formatName) ?? formats[0]) as Format;
  const sms = apps.some((app) => app.id === appId && !takesPayments(app));
  const isSlack = format.name === 'slack';
  const retries = retryFields(webhook, formats);

  async function save(typed: FieldReader): Promise<void> {
    if (events?.length === 0) throw new ApiError(422, 'Choose at least one event');
    const delays = typed('retry_delays');
    const checksUrl = typed('check_url') !== '';
    const fields = {
      callback_url: typed('callback_url'),
      description: typed('description') || null,
      format: format.name,
      events,
      ...ruleFields(rules),
      options: Object.fromEntries(format.options.map(({ name }) => [name, typed(`options.${name}`) || null])),
      rate_limit: typed('rate_limit') || null,
      headers: parseHeaderLines(typed('headers')),
      webhook_secret: typed('unsigned') ? null : typed('webhook_secret') || undefined,
      // Sending it again would check an unchanged URL, and so block every edit during an outage.
      check_url: checksUrl === webhook?.check_url ? undefined : checksUrl,
      ...((delays !== retries.retry_delays || typed('max_attempts') !== retries.max_attempts) && {
        retry_delays: delays ? splitList(delays) : null,
        max_attempts: typed('max_attempts') || null,
      }),
    };
    const { id } = await (webhook
      ? patch<Webhook>(`/webhooks/${webhook.id}`, fields)
      : post<Webhook>(`/apps/${appId}/webhooks`, fields));
    toast(webhook ? 'The webhook is saved' : 'The webhook is ready. Send it a test');
    navigate(link(`/webhooks/${id}`));
  }

  return (
    <Form
      submit={webhook ? 'Save' : 'Create webhook'}
      cancel={<CancelLink to={link(webhook ? `/webhooks/${webhook.id}` : '/webhooks')} />}
      onSubmit={save}
    >
      <div class="columns">
        <div class="stack">
          <Card title="Where to send">
            {!webhook && (
              <Field
                name="app"
                label="App"
                value={`${appId}`}
                onValue={(id) => setAppId(Number(id))}
                options={apps.map(({ id, name }) => [id, name])}
              />
            )}
            <Field
              name="callback_url"
              label="URL"
              type="url"
              value={webhook?.callback_url}
              placeholder={isSlack ? 'https://hooks.slack.com/services/…' : 'https://shop.example.com/webhooks'}
              hint={isSlack && SLACK_STEPS}
              required
            />
            <Field
              name="description"
              label="Name"
              value={webhook?.description}
              placeholder={isSlack ? '#payments' : 'Online shop'}
              maxLength={500}
              optional
            />
            <Field
              name="format"
              label="Format"
              value={format.name}
              onValue={setFormatName}
              hint={FORMAT_HINTS[format.name]}
              options={formats.map(({ name }) => [name, name])}
            />
            <Advanced
              webhook={webhook}
              format={format}
              retries={retries}
              rateLimit={rateLimitField(webhook, formats, format)}
            />
          </Card>
          <Card title="What to send">
            <EventPicker format={format} sms={sms} events={events} onChange={setEvents} />
            <RuleEditor rules={rules} sms={sms} onChange={setRules} />
          </Card>
        </div>
        {!sms && <RulePreview appId={appId} rules={rules} events={events} format={format.name} />}
      </div>
    </Form>
  );
}

export function WebhookForm({ params: [id], query }: PageProps): VNode {
  const { reloadApps } = useSession();
  const load = useLoad(() =>
    Promise.all([reloadApps(), getAll<Format>('/formats'), id ? get<Webhook>(`/webhooks/${id}`) : undefined]),
  );
  const newTitle = query.format === 'slack' ? 'Add Slack' : 'New webhook';
  return (
    <Page title={id ? 'Edit webhook' : newTitle} back={id ? [`/webhooks/${id}`, 'Webhook'] : ['/webhooks', 'Webhooks']}>
      <Loaded load={load}>
        {([apps, formats, webhook]) =>
          apps.length === 0 ? (
            <NeedsApp />
          ) : (
            <Editor key={query.format} apps={apps} webhook={webhook} formats={formats} query={query} />
          )
        }
      </Loaded>
    </Page>
  );
}
