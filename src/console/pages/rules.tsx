/** Data access rules, in Guance's form. */
import { type ReactNode, useState } from 'react';
import { get, post } from '../api.ts';
import { useAction, useLoad } from '../hooks.ts';
import { Confirm, Dialog } from '../ui/dialog.tsx';
import { Badge, Badges, Button, Captioned, Failure, Loaded, Notice, Page } from '../ui/layout.tsx';
import { Table } from '../ui/table.tsx';
import { counted } from '../values.ts';
import { type Rule, RuleForm, RULES, urlOf } from './rule-form.tsx';

const DISABLED = 2;

export function Rules(): ReactNode {
  const listing = useLoad(() =>
    get<{ content: { data: Rule[]; roles: { name: string }[] } }>(`${RULES}/list`),
  );
  const [open, setOpen] = useState<{ verb: 'Edit' | 'Delete' | 'Disable'; rule?: Rule }>();
  const action = useAction();
  const roles = listing.value?.content.roles.map(({ name }) => name) ?? [];
  const close = (): void => setOpen(undefined);
  const apply = (rule: Rule, verb: string, body?: object): Promise<void> =>
    post(urlOf(rule, verb), body).then(listing.reload);
  // Fetch the rule again: if others have changed the rules, `opensRoles` is out of date.
  const confirmRemoval = (verb: 'Delete' | 'Disable', rule: Rule): void =>
    action.run(async () =>
      setOpen({ verb, rule: (await get<{ content: Rule }>(urlOf(rule, 'get'))).content }),
    );

  const buttonsFor = (rule: Rule): ReactNode => (
    <div className="buttons nowrap">
      {rule.status === DISABLED ? (
        <Button onClick={() => action.run(() => apply(rule, 'set_disable', { isDisable: false }))}>
          Enable
        </Button>
      ) : (
        <Button onClick={() => confirmRemoval('Disable', rule)}>Disable</Button>
      )}
      <Button onClick={() => confirmRemoval('Delete', rule)}>Delete</Button>
    </div>
  );

  return (
    <Page
      title="Data access rules"
      about="Each rule narrows the logs that its Guance roles see. A role without a rule sees every log."
      actions={
        roles.length > 0 && (
          <Button tone="primary" onClick={() => setOpen({ verb: 'Edit' })}>
            New rule
          </Button>
        )
      }
    >
      <Failure error={action.error} />
      <Loaded from={listing}>
        {({ content }) => (
          <Table
            noun="rules"
            rows={content.data}
            textOf={({ name, desc, roleUUIDs, indexes }) => [name, desc, ...roleUUIDs, ...indexes].join(' ')}
            empty={
              roles.length > 0
                ? 'There are no rules yet.'
                : 'To use rules, add logs.yml and guance_rules.yml to the permissions folder.'
            }
            columns={{
              Name: (rule) => (
                <Captioned caption={rule.desc}>
                  <Button className="link" onClick={() => setOpen({ verb: 'Edit', rule })}>
                    {rule.name}
                  </Button>
                </Captioned>
              ),
              Indexes: ({ indexes }) => <Badges names={indexes} />,
              Roles: ({ roleCount, roleUUIDs }) => (
                <Captioned caption={roleUUIDs.join(', ')}>{roleCount}</Captioned>
              ),
              Members: ({ memberCount }) => memberCount,
              Masking: ({ maskFields, reExprs }) =>
                maskFields || reExprs.some(({ enable }) => enable) ? 'Yes' : 'No',
              Status: ({ status }) =>
                status === DISABLED ? <Badge>Disabled</Badge> : <Badge tone="good">Enabled</Badge>,
              Actions: (rule) =>
                rule.readOnly ? <span className="muted">Read-only, from a file</span> : buttonsFor(rule),
            }}
          />
        )}
      </Loaded>
      {open?.verb === 'Edit' && (
        <Dialog title={open.rule?.name ?? 'New rule'} isWide onClose={close}>
          <RuleForm
            rule={open.rule}
            roles={roles}
            onSaved={() => {
              close();
              listing.reload();
            }}
          />
        </Dialog>
      )}
      {open?.rule && open.verb !== 'Edit' && (
        <ConfirmRemoval verb={open.verb} rule={open.rule} apply={apply} onClose={close} />
      )}
    </Page>
  );
}

function ConfirmRemoval(props: {
  verb: 'Delete' | 'Disable';
  rule: Rule;
  apply: (rule: Rule, verb: string, body?: object) => Promise<void>;
  onClose: () => void;
}): ReactNode {
  const { verb, rule, apply, onClose } = props;
  const work = (): Promise<void> =>
    verb === 'Delete' ? apply(rule, 'delete') : apply(rule, 'set_disable', { isDisable: true });
  return (
    <Confirm title={`${verb} the rule ${rule.name}?`} {...{ verb, work, onClose }}>
      <p>
        It binds {counted(rule.roleCount, 'role')} and {counted(rule.memberCount, 'member')}.
      </p>
      {rule.opensRoles.length > 0 && (
        <Notice tone="error">
          <strong>This opens all data to {rule.opensRoles.join(', ')}.</strong> A role that has no other rule
          sees every log.
        </Notice>
      )}
    </Confirm>
  );
}
