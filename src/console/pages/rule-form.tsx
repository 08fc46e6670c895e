import type { ReactNode } from 'react';
import { path, post } from '../api.ts';
import { useDraft } from '../hooks.ts';
import { DialogForm } from '../ui/dialog.tsx';
import { CodeField, FormStatus, ListField, Repeated, SelectField, TextField } from '../ui/fields.tsx';
import { Notice } from '../ui/layout.tsx';
import { listOf } from '../values.ts';

export const RULES = '_searchwarden/guance/rules';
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

export interface Rule extends Draft {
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

export const urlOf = ({ uuid }: Rule, verb: string): string => RULES + path`/${uuid}/${verb}`;

export function RuleForm({
  rule,
  roles,
  onSaved,
}: {
  rule?: Rule;
  roles: string[];
  onSaved: () => void;
}): ReactNode {
  const { draft, change, bind } = useDraft<Draft>(rule ?? BLANK);
  const { name, desc, indexes, roleUUIDs, conditions, logic, maskFields, reExprs } = draft;
  const body = { name, desc, indexes, roleUUIDs, conditions, logic, maskFields, reExprs };
  const save = (): Promise<void> => post(rule ? urlOf(rule, 'modify') : `${RULES}/add`, body).then(onSaved);
  const openedRoles =
    rule?.opensRoles.filter((role) => !roleUUIDs.includes(role) && !roleUUIDs.includes('All')) ?? [];
  return (
    <FormStatus value={{ problems: [], isReadOnly: rule?.readOnly }}>
      <DialogForm verb="Save" work={save} isReadOnly={rule?.readOnly}>
        <div className="columns">
          <TextField label="Name" required {...bind('name')} />
          <TextField label="Description" {...bind('desc')} />
          <ListField label="Indexes" hint="Without the prefix of logs.yml; * is all." {...bind('indexes')} />
          <ListField label="Roles" suggestions={['All', ...roles]} {...bind('roleUUIDs')} />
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
              {...bind('logic')}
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
        {openedRoles.length > 0 && (
          <Notice tone="error">Saving opens all data to {openedRoles.join(', ')}.</Notice>
        )}
      </DialogForm>
    </FormStatus>
  );
}
