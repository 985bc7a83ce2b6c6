import type { VNode } from 'preact';
import { link } from '../navigation.ts';
import { useSession } from '../session.ts';
import { AddLink, Card, EmptyState } from '../ui/layout.tsx';

export function NeedsApp({ title = 'Start with an app', children }: { title?: string; children?: string }): VNode {
  const { canWrite } = useSession();
  return (
    <Card>
      <EmptyState icon="apps" title={title} actions={canWrite && <AddLink to={link('/apps/new')}>New app</AddLink>}>
        {children ??
          'An app connects one provider, such as your M-Pesa paybill, and gives you the URLs to register with it.'}
      </EmptyState>
    </Card>
  );
}
