import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { ApiError, patch, post, remove } from '../api/client.ts';
import type { App, AutoResponse } from '../api/types.ts';
import { SMS_CARRIERS, takesPayments } from '../logic/providers.ts';
import { ruleFields, rulesIn } from '../logic/rules.ts';
import { link, navigate, type PageProps } from '../navigation.ts';
import { NeedsApp } from '../parts/needs-app.tsx';
import { RuleEditor, RulePreview } from '../parts/rule-editor.tsx';
import { useSession } from '../session.ts';
import { DialogButton } from '../ui/actions.tsx';
import { CancelLink, Checkbox, Field, type FieldReader, Form } from '../ui/form.tsx';
import { Card, Page } from '../ui/layout.tsx';
import { Loaded, useLoad } from '../ui/load.tsx';
import { toast } from '../ui/toast.tsx';
import { loadAutoResponses } from './auto-responses.tsx';

const SUGGESTED = 'Thank you. We have received {currency} {amount}, receipt {transaction_id}.';
const EXAMPLE: Record<string, string> = {
  amount: '1500.00',
  currency: 'KES',
  reference: 'INV-1001',
  payer_name: 'AMANI',
  transaction_id: 'UCF4K7T2QX',
};

const choices = (apps: App[]): [number, string][] => apps.map(({ id, name }) => [id, name]);

function finish(message: string): void {
  toast(message);
  navigate(link('/auto-responses'));
}

function Editor({ response, paying, texting }: { response?: AutoResponse; paying: App[]; texting: App[] }): VNode {
  const [appId, setAppId] = useState(response?.app_id ?? paying[0]?.id ?? 0);
  const [template, setTemplate] = useState(response?.template ?? SUGGESTED);
  const [rules, setRules] = useState(response ? rulesIn(response) : []);
  async function save(typed: FieldReader): Promise<void> {
    const fields = {
      sms_app_id: typed('sms_app_id'),
      template,
      enabled: typed('enabled') !== '',
      ...ruleFields(rules),
    };
    await (response ? patch(`/auto-responses/${response.id}`, fields) : post(`/apps/${appId}/auto-responses`, fields));
    finish('The auto-response is saved');
  }
  const placeholders = Object.keys(EXAMPLE).map((name) => `{${name}}`);
  return (
    <Form submit="Save" cancel={<CancelLink to={link('/auto-responses')} />} onSubmit={save}>
      <div class="columns">
        <div class="stack">
          <Card title="The text">
            <div class="pair">
              {!response && (
                <Field
                  name="app"
                  label="For payments to"
                  value={`${appId}`}
                  onValue={(id) => setAppId(Number(id))}
                  options={choices(paying)}
                />
              )}
              <Field
                name="sms_app_id"
                label="Sent by"
                value={response && `${response.sms_app_id}`}
                options={choices(texting)}
                required
              />
            </div>
            <Field
              name="template"
              label="Text"
              rows={3}
              value={template}
              onValue={setTemplate}
              maxLength={1000}
              required
              hint={`You can use ${placeholders.join(', ')} and the record's other fields.`}
            />
            <div>
              <small>For example</small>
              <p class="bubble">
                {template.replace(/\{(\w+)\}/g, (whole, name) =>
                  Object.hasOwn(EXAMPLE, name) ? `${EXAMPLE[name]}` : whole,
                )}
              </p>
            </div>
            <Checkbox
              name="enabled"
              label="Send it"
              checked={response?.enabled ?? true}
              hint="Once for each payment, and only when the provider gives the payer's phone."
            />
          </Card>
          <Card title="Which payments">
            <RuleEditor rules={rules} onChange={setRules} />
          </Card>
        </div>
        <RulePreview appId={appId} rules={rules} events={['payment.completed']} />
      </div>
    </Form>
  );
}

export function AutoResponseForm({ params: [id] }: PageProps): VNode {
  const { apps } = useSession();
  const paying = apps.filter(takesPayments);
  const texting = apps.filter((app) => !takesPayments(app));
  const load = useLoad(async () => {
    const response = id ? (await loadAutoResponses(apps)).find((one) => `${one.id}` === id) : undefined;
    if (id && !response) throw new ApiError(404, 'There is no such auto-response');
    return { response };
  });
  const destroy = load.data?.response && (
    <DialogButton
      label="Delete"
      variant="danger"
      title="Delete this auto-response?"
      submit="Delete auto-response"
      danger
      onSubmit={() => remove(`/auto-responses/${id}`).then(() => finish('The auto-response is deleted'))}
    >
      <p>Payers no longer get this text.</p>
    </DialogButton>
  );
  return (
    <Page
      title={id ? 'Edit auto-response' : 'New auto-response'}
      back={['/auto-responses', 'Auto-responses']}
      actions={destroy}
    >
      {paying.length > 0 && texting.length > 0 ? (
        <Loaded load={load}>
          {({ response }) => <Editor response={response} paying={paying} texting={texting} />}
        </Loaded>
      ) : (
        <NeedsApp title="This takes two apps">
          {`One takes the payments, and an SMS app (${SMS_CARRIERS}) sends the texts.`}
        </NeedsApp>
      )}
    </Page>
  );
}
