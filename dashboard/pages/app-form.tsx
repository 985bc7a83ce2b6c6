import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { SettingField } from '../../lambdas/providers/profile.ts';
import { PROFILES, PROVIDER_NAMES, profileOf } from '../../lambdas/providers/registry/profiles.ts';
import { settingAt } from '../../lambdas/providers/setting-paths.ts';
import { get, getAll, patch, post } from '../api/client.ts';
import type { App, Format } from '../api/types.ts';
import { settingsFrom, splitList } from '../logic/providers.ts';
import { link, navigate, type PageProps } from '../navigation.ts';
import { useSession } from '../session.ts';
import { CancelLink, Checkbox, Field, type FieldReader, Form } from '../ui/form.tsx';
import { Card, Disclosure, Page } from '../ui/layout.tsx';
import { Loaded, useLoad } from '../ui/load.tsx';
import { toast } from '../ui/toast.tsx';

function SettingInput({ setting, app }: { setting: SettingField; app?: App }): VNode {
  const { path, label, hint, kind, ticked = true, group } = setting;
  // The API checks a group's required settings, because the whole group may be left blank.
  const required = setting.required && !group;
  const value = app && settingAt(app.settings, path);
  const common = { name: `settings.${path}`, label, hint, optional: !required && !group };
  if (kind === 'flag') return <Checkbox {...common} checked={value === ticked} />;
  if (kind !== 'secret') return <Field {...common} required={required} value={[value].flat().join(', ')} />;
  return (
    <Field
      {...common}
      type="password"
      required={required && !app}
      placeholder={app && 'Leave blank to keep it as it is'}
    />
  );
}

function AppForm({ app, formats }: { app?: App; formats: Format[] }): VNode {
  const { reloadApps } = useSession();
  const [providerName, setProviderName] = useState(app?.provider ?? PROVIDER_NAMES[0]);
  const provider = profileOf({ provider: providerName });
  const addressListName = provider.addressList?.name;
  const groups = [...new Set(provider.fields.flatMap(({ group }) => group ?? []))];
  const fieldsOf = (group?: string): VNode[] =>
    provider.fields
      .filter((one) => one.group === group)
      .map((one) => <SettingInput key={providerName + one.path} setting={one} app={app} />);

  async function save(typed: FieldReader): Promise<void> {
    const addresses = splitList(typed('allowed_ips'));
    const fields = {
      name: typed('name'),
      provider: providerName,
      settings: settingsFrom(provider, (path) => typed(`settings.${path}`)),
      allowed_ips: addresses.join() === addressListName ? addressListName : addresses,
      default_format: typed('default_format') || null,
      require_token: !typed('allow_bare_id'),
    };
    const saved = await (app ? patch<App>(`/apps/${app.id}`, fields) : post<App>('/apps', fields));
    // The app is saved either way, and an error here would invite a second one.
    await reloadApps().catch(() => {});
    toast(app ? 'The app is saved' : 'The app is ready');
    navigate(link(`/apps/${saved.id}`));
  }

  return (
    <div class="form-width">
      <Form
        submit={app ? 'Save' : 'Create app'}
        cancel={<CancelLink to={link(app ? `/apps/${app.id}` : '/apps')} />}
        onSubmit={save}
      >
        <Card>
          {!app && (
            <fieldset>
              <legend>Provider</legend>
              <div class="choices">
                {Object.entries(PROFILES).map(([name, { label, summary }]) => (
                  <label key={name} class="check">
                    <input
                      type="radio"
                      name="provider"
                      checked={name === providerName}
                      onChange={() => setProviderName(name)}
                    />
                    <span>
                      {label}
                      <small>{summary}</small>
                    </span>
                  </label>
                ))}
              </div>
            </fieldset>
          )}
          <Field name="name" label="Name" hint="Only you see it." value={app?.name} maxLength={200} required />
          {fieldsOf()}
          <div class="folds">
            {groups.map((group) => (
              <Disclosure key={group} summary={group}>
                {fieldsOf(group)}
              </Disclosure>
            ))}
            <Disclosure summary="Advanced">
              {provider.handles !== 'events' && (
                <Field
                  name="allowed_ips"
                  label="Take callbacks only from"
                  value={[app?.allowed_ips].flat().join(', ')}
                  hint={`Addresses or CIDR ranges${addressListName ? `, or the word ${addressListName}` : ''}. Blank allows any.`}
                />
              )}
              {provider.handles !== 'messages' && (
                <Field
                  name="default_format"
                  label="Format for an order's own webhook URL"
                  value={app?.default_format}
                  options={[['', 'The default'], ...formats.map(({ name }) => [name, name] as const)]}
                />
              )}
              {provider.urlToken && (
                <Checkbox
                  name="allow_bare_id"
                  label="Also take callbacks without the URL token"
                  checked={app && !app.require_token}
                  hint="For URLs that are already registered. Anyone can then forge a callback, unless you limit the addresses."
                />
              )}
            </Disclosure>
          </div>
        </Card>
      </Form>
    </div>
  );
}

export function NewApp(): VNode {
  return (
    <Page title="New app" lead="Next you get the URLs to give to the provider." back={['/apps', 'Apps']}>
      <Loaded load={useLoad(() => getAll<Format>('/formats'))}>{(formats) => <AppForm formats={formats} />}</Loaded>
    </Page>
  );
}

export function EditApp({ params: [id] }: PageProps): VNode {
  const load = useLoad(() => Promise.all([get<App>(`/apps/${id}`), getAll<Format>('/formats')]));
  return (
    <Page title="Edit app" back={[`/apps/${id}`, load.data?.[0].name ?? 'App']}>
      <Loaded load={load}>{([app, formats]) => <AppForm app={app} formats={formats} />}</Loaded>
    </Page>
  );
}
