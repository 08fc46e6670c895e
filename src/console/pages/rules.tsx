/** Data access rules, in Guance's form. */
import { type ReactNode, useState } from 'react';
import { get, path, post } from '../api.ts';
import { useAction, useDraft, useLoad } from '../hooks.ts';
import { CodeField, ListField, Repeated, Review, SelectField, TextField } from '../ui/fields.tsx';
import {
  Badge,
  Badges,
  Button,
  Confirm,
  Dialog,
  Failure,
  Form,
  Loaded,
  Notice,
  Page,
} from '../ui/layout.tsx';
import { Table } from '../ui/table.tsx';
import { counted, listOf } from '../values.ts';

const RULES = '_searchwarden/guance/rules';
const DISABLED = 2;
const OPERATORS = {
  in: 'is one of',
  not_in: 'is none of',
  wildcard: 'fits one of',
  not_wildcard: 'fits none of',
  exists: 'exists',
  not_exists: 'does not exist',
};

interface Draft {
  name: string;
  desc: string;
  indexes: string[];
  roleUUIDs: string[];
  conditions: string | { key: string; op: string; values?: string[] }[];
  logic: string;
  maskFields: string;
  reExprs: { name?: string; reExpr: string; enable: boolean }[];
}

interface Rule extends Draft {
  uuid: string;
  status: number;
  readOnly: boolean;
  roleCount: number;
  memberCount: number;
  opensRoles: string[];
}

const BLANK: Draft = {
  name: '',
  desc: '',
  indexes: [],
  roleUUIDs: [],
  conditions: [],
  logic: 'and',
  maskFields: '',
  reExprs: [],
};

const urlOf = ({ uuid }: Rule, verb: string): string => RULES + path`/${uuid}/${verb}`;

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
  // Who would be left without a rule is asked anew, since others may have changed the rules.
  const ask = (verb: 'Delete' | 'Disable', rule: Rule): void =>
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
        <Button onClick={() => ask('Disable', rule)}>Disable</Button>
      )}
      <Button onClick={() => ask('Delete', rule)}>Delete</Button>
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
                <>
                  <Button className="link" onClick={() => setOpen({ verb: 'Edit', rule })}>
                    {rule.name}
                  </Button>
                  <small>{rule.desc}</small>
                </>
              ),
              Indexes: ({ indexes }) => <Badges names={indexes} />,
              Roles: ({ roleCount, roleUUIDs }) => (
                <>
                  {roleCount}
                  <small>{roleUUIDs.join(', ')}</small>
                </>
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
        <Removal verb={open.verb} rule={open.rule} apply={apply} onClose={close} />
      )}
    </Page>
  );
}

function Removal(props: {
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

function RuleForm({
  rule,
  roles,
  onSaved,
}: {
  rule?: Rule;
  roles: string[];
  onSaved: () => void;
}): ReactNode {
  const [draft, change] = useDraft<Draft>(rule ?? BLANK);
  const { name, desc, indexes, roleUUIDs, conditions, logic, maskFields, reExprs } = draft;
  const action = useAction();
  const body = { name, desc, indexes, roleUUIDs, conditions, logic, maskFields, reExprs };
  const save = (): Promise<void> => post(rule ? urlOf(rule, 'modify') : `${RULES}/add`, body).then(onSaved);
  const released =
    rule?.opensRoles.filter((role) => !roleUUIDs.includes(role) && !roleUUIDs.includes('All')) ?? [];
  return (
    <Review value={{ problems: [], isReadOnly: rule?.readOnly }}>
      <Form onSubmit={() => action.run(save)}>
        <div className="columns">
          <TextField label="Name" required value={name} onChange={(name) => change({ name })} />
          <TextField label="Description" value={desc} onChange={(desc) => change({ desc })} />
          <ListField
            label="Indexes"
            hint="Without the prefix of logs.yml; * is all."
            value={indexes}
            onChange={(indexes) => change({ indexes })}
          />
          <ListField
            label="Roles"
            suggestions={['All', ...roles]}
            value={roleUUIDs}
            onChange={(roleUUIDs) => change({ roleUUIDs })}
          />
          <ListField
            label="Masked fields"
            hint="Their values become ***."
            value={maskFields.split(',').filter(Boolean)}
            onChange={(fields) => change({ maskFields: fields.join() })}
          />
          {typeof conditions !== 'string' && (
            <SelectField
              label="A log must pass"
              options={{ and: 'Every condition', or: 'Any condition' }}
              value={logic}
              onChange={(logic) => change({ logic })}
            />
          )}
        </div>
        {typeof conditions === 'string' ? (
          <CodeField
            label="Conditions"
            isPlain
            value={conditions}
            onChange={(conditions) => change({ conditions })}
          />
        ) : (
          <Repeated
            noun="Condition"
            items={conditions}
            blank={{ key: '', op: 'in', values: [] }}
            onChange={(conditions) => change({ conditions })}
          >
            {({ key, op, values }, edit) => (
              <div className="columns narrow">
                <TextField label="Field" required value={key} onChange={(key) => edit({ key })} />
                <SelectField
                  label="Operator"
                  options={OPERATORS}
                  value={op}
                  onChange={(op) => edit({ op, values: op.endsWith('exists') ? undefined : values })}
                />
                {!op.endsWith('exists') && (
                  <ListField label="Values" value={listOf(values)} onChange={(values) => edit({ values })} />
                )}
              </div>
            )}
          </Repeated>
        )}
        <Repeated
          noun="Masking regex"
          items={reExprs}
          blank={{ reExpr: '', enable: true }}
          onChange={(reExprs) => change({ reExprs })}
        >
          {({ name = '', reExpr, enable }, edit) => (
            <div className="columns narrow">
              <TextField label="Label" value={name} onChange={(name) => edit({ name: name || undefined })} />
              <TextField
                label="Regex"
                required
                hint="It makes every text field unsearchable."
                value={reExpr}
                onChange={(reExpr) => edit({ reExpr })}
              />
              <SelectField
                label="State"
                options={{ true: 'Enabled', false: 'Disabled' }}
                value={String(enable)}
                onChange={(state) => edit({ enable: state === 'true' })}
              />
            </div>
          )}
        </Repeated>
        {released.length > 0 && <Notice tone="error">Saving opens all data to {released.join(', ')}.</Notice>}
        <Failure error={action.error} />
        {!rule?.readOnly && (
          <div className="buttons end">
            <Button tone="primary" type="submit">
              Save
            </Button>
          </div>
        )}
      </Form>
    </Review>
  );
}
