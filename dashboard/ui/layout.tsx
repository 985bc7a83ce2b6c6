import type { ComponentChildren, VNode } from 'preact';
import { useEffect } from 'preact/hooks';
import type { StatusLabel, Tone } from '../logic/statuses.ts';
import { formatDateTime, UNKNOWN } from '../logic/text.ts';
import { link } from '../navigation.ts';
import { Icon, type IconName } from './icons.tsx';

interface TitledProps {
  title: string;
  lead?: ComponentChildren;
  actions?: ComponentChildren;
  children?: ComponentChildren;
}

export function useTitle(title: string): void {
  useEffect(() => {
    document.title = `${title} · Tarishi`;
  }, [title]);
}

export function Page(props: TitledProps & { back?: [path: string, label: string]; status?: StatusLabel }): VNode {
  const { title, lead, actions, back, status, children } = props;
  useTitle(title);
  return (
    <div class="page">
      <div class="page-head">
        <div>
          {back && (
            <a class="back" href={link(back[0])}>
              <Icon name="back" /> {back[1]}
            </a>
          )}
          <div class="row">
            <h1>{title}</h1>
            {status && <Badge status={status} />}
          </div>
          {lead && <p class="lead">{lead}</p>}
        </div>
        {actions && <div class="row">{actions}</div>}
      </div>
      {children}
    </div>
  );
}

export const Card = ({ title, lead, actions, children }: Partial<TitledProps>): VNode => (
  <section class="card">
    {title && (
      <div class="card-head">
        <div>
          <h2>{title}</h2>
          {lead && <p class="muted">{lead}</p>}
        </div>
        {actions && <div class="row">{actions}</div>}
      </div>
    )}
    {children}
  </section>
);

export const EmptyState = ({ icon, title, actions, children }: TitledProps & { icon: IconName }): VNode => (
  <div class="empty">
    <Icon name={icon} />
    <strong>{title}</strong>
    {children && <p>{children}</p>}
    {actions && <div class="row">{actions}</div>}
  </div>
);

export const Notice = ({ tone, title, actions, children }: Partial<TitledProps> & { tone: Tone }): VNode => (
  <div class={`notice ${tone}`}>
    <Icon name={tone} />
    <div>
      {title && <strong>{title}</strong>}
      {children && <p>{children}</p>}
    </div>
    {actions && <div class="row">{actions}</div>}
  </div>
);

export const Badge = ({ status: [label, tone] }: { status: StatusLabel }): VNode => (
  <span class={`badge ${tone}`}>{label}</span>
);

export const Time = ({ at, exact }: { at: string | null; exact?: boolean }): VNode =>
  at ? (
    <time dateTime={at} title={at}>
      {formatDateTime(at, exact)}
    </time>
  ) : (
    <span>{UNKNOWN}</span>
  );

/** Leaves out what is not known. */
export const Facts = ({ of, stacked }: { of: Record<string, ComponentChildren>; stacked?: boolean }): VNode => (
  <dl class={stacked ? 'facts stacked' : 'facts'}>
    {Object.entries(of)
      .filter(([, value]) => (value ?? false) !== false)
      .map(([label, value]) => (
        <div key={label}>
          <dt>{label}</dt>
          <dd>{value}</dd>
        </div>
      ))}
  </dl>
);

export const Disclosure = (props: {
  summary: ComponentChildren;
  open?: boolean;
  children: ComponentChildren;
}): VNode => (
  <details class="fold" open={props.open}>
    <summary>{props.summary}</summary>
    <div class="stack">{props.children}</div>
  </details>
);

export const AddLink = ({ to, children }: { to: string; children: string }): VNode => (
  <a class="button primary" href={to}>
    <Icon name="plus" /> {children}
  </a>
);
