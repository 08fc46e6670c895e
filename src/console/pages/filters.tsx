import type { ReactNode } from 'react';
import { useDraft, useIndexNames } from '../hooks.ts';
import { KINDS, SYNTAXES } from '../model.ts';
import { ListField, SelectField } from '../ui/fields.tsx';
import { DSL, FilterBuilder } from '../ui/filter.tsx';
import { CopyButton, Empty, Page } from '../ui/layout.tsx';

export function Filters(): ReactNode {
  const indexNames = useIndexNames();
  const { draft, change, bind } = useDraft({ indices: [] as string[], syntax: DSL, filter: '' });
  const { indices, syntax, filter } = draft;
  const role = Object.fromEntries(
    Object.keys(KINDS).map((kind) => [
      `${kind}_permissions`,
      [{ [`${kind}_patterns`]: indices, allowed_actions: ['SGS_READ'], dls: filter }],
    ]),
  );
  return (
    <Page
      title="Filter builder"
      about="Pick values to make a filter in any role's language, and see what it selects."
      actions={filter && <CopyButton text={filter}>Copy filter</CopyButton>}
    >
      <div className="card">
        <div className="columns">
          <ListField label="Indices" suggestions={indexNames} {...bind('indices')} />
          <SelectField label="Language" options={{ [DSL]: 'Query DSL', ...SYNTAXES }} {...bind('syntax')} />
        </div>
        {indices.length === 0 ? (
          <Empty>Choose an index, alias or data stream to sample.</Empty>
        ) : (
          <FilterBuilder
            index={indices.join()}
            {...{ syntax, filter, role }}
            onChange={(filter) => change({ filter })}
          />
        )}
      </div>
    </Page>
  );
}
