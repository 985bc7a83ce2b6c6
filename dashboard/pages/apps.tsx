import type { VNode } from 'preact';
import { profileOf } from '../../lambdas/providers/registry/profiles.ts';
import { pluralize } from '../logic/text.ts';
import { link } from '../navigation.ts';
import { NeedsApp } from '../parts/needs-app.tsx';
import { useSession } from '../session.ts';
import { AddLink, Badge, Card, Page, Time } from '../ui/layout.tsx';
import { Loaded, useLoad } from '../ui/load.tsx';
import { Table } from '../ui/table.tsx';

export function Apps(): VNode {
  const { apps, canWrite, reloadApps } = useSession();
  const load = useLoad(reloadApps);
  return (
    <Page
      title="Apps"
      lead="Each app connects one provider."
      actions={canWrite && apps.length > 0 && <AddLink to={link('/apps/new')}>New app</AddLink>}
    >
      <Loaded load={load}>
        {() =>
          apps.length === 0 ? (
            <NeedsApp />
          ) : (
            <Card>
              <Table
                label="Apps"
                rows={apps}
                linkOf={({ id }) => link(`/apps/${id}`)}
                columns={[
                  {
                    label: 'Name',
                    cell: (app) => app.name,
                    note: ({ warnings }) =>
                      warnings.length > 0 && <Badge status={[pluralize(warnings.length, 'warning'), 'warn']} />,
                  },
                  { label: 'Provider', cell: (app) => profileOf(app).label, note: (app) => profileOf(app).summary },
                  { label: 'Id', cell: (app) => app.id },
                  { label: 'Created', cell: (app) => <Time at={app.created_at} /> },
                ]}
              />
            </Card>
          )
        }
      </Loaded>
    </Page>
  );
}
