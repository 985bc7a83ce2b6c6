import type { VNode } from 'preact';
import type { LabelledUrl } from '../../lambdas/providers/profile.ts';
import { profileOf } from '../../lambdas/providers/registry/profiles.ts';
import type { App } from '../api/types.ts';
import { Code, Copyable } from '../ui/copy.tsx';
import { Disclosure } from '../ui/layout.tsx';

const copyableUrl = ([label, url]: LabelledUrl): VNode => <Copyable key={label} label={label} value={url} />;

/** The steps that connect an app to its provider. */
export function Registration({ app }: { app: App }): VNode {
  const profile = profileOf(app);
  if (profile.urlToken && app.callback_url === null) {
    return <p class="muted">This app's URLs hold a secret token, so only a key with full access can see them.</p>;
  }
  const steps = profile.registration({
    callbackUrl: app.callback_url ?? '',
    validationUrl: app.validation_url ?? '',
    apiUrl: `${location.origin}/api/v1/apps/${app.id}`,
  });
  return (
    <ol class="steps">
      {steps.map(({ title, text, urls, moreUrls, code }) => (
        <li key={title}>
          <div>
            <h3>{title}</h3>
            <p class="muted">{text}</p>
          </div>
          {urls?.map(copyableUrl)}
          {moreUrls && <Disclosure summary="Show these URLs">{moreUrls.map(copyableUrl)}</Disclosure>}
          {code && <Code {...code} />}
        </li>
      ))}
    </ol>
  );
}
