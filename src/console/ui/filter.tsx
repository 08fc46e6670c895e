/** Makes a filter from sampled values, and shows what it selects. */
import { type ReactNode, useMemo } from 'react';
import { fieldsIn, post, search } from '../api.ts';
import { useAction, useDraft, useLoad } from '../hooks.ts';
import type { Fields, SearchResult } from '../model.ts';
import { counted } from '../values.ts';
import { DocumentId, Source } from './documents.tsx';
import { CodeField, SelectField, TextField } from './fields.tsx';
import { Button, Empty, Failure, Loaded } from './layout.tsx';
import { Table } from './table.tsx';

export const DSL = 'dsl';
const PREVIEW_SIZE = 10;
const PERIODS = { 0: 'All time', 60: 'Last minute', 3600: 'Last hour', 86400: 'Last day' };

interface BuilderProps {
  index: string;
  syntax: string;
  filter: string;
  onChange: (filter: string) => void;
  /** The draft role that a query in the DSL is tried under. */
  role: Fields;
}

/** To match whole values of a text field, the DSL must name its keyword sub-field. Other syntaxes find it. */
async function keywordFieldOf(field: string, index: string): Promise<string> {
  const fields = await fieldsIn(index, `${field}*`);
  if (fields.get(field)?.some((type) => !type.includes('text'))) return field;
  const keyword = [...fields].find(
    ([name, types]) => name.startsWith(`${field}.`) && types.includes('keyword'),
  );
  return keyword?.[0] ?? field;
}

/** Joined as text, since a filter with variables is not yet JSON. */
function extendQuery(filter: string, operator: string, field: string, values: string[]): string {
  const added = JSON.stringify({ terms: { [field]: values } });
  if (filter.trim() === '') return added;
  return `{"bool":{"${operator === 'and' ? 'filter' : 'should'}":[\n  ${filter.trim()},\n  ${added}\n]}}`;
}

export function FilterBuilder({ index, syntax, filter, onChange, role }: BuilderProps): ReactNode {
  const { draft, change, bind } = useDraft({
    field: '',
    seconds: '0',
    operator: 'and',
    picked: [] as string[],
    user: '',
  });
  const { field, seconds, operator, picked, user } = draft;
  const adding = useAction();
  const fields = useLoad(
    () => post<{ fields: { name: string }[] }>('_searchwarden/filters/fields', { index }),
    [index],
    200,
  );
  const names = useMemo(() => fields.value?.fields.map(({ name }) => name) ?? [], [fields.value]);
  const sample = useLoad(
    () =>
      field
        ? post<{ values: { value: string; count: number }[] }>('_searchwarden/filters/values', {
            index,
            field,
            seconds: Number(seconds),
          })
        : undefined,
    [index, field, seconds],
  );
  const preview = useLoad(
    () =>
      syntax === DSL
        ? search(index, { size: PREVIEW_SIZE }, { role, user: user || undefined })
        : post<SearchResult>('_searchwarden/filters/preview', {
            index,
            syntax,
            filter,
            size: PREVIEW_SIZE,
            buckets: 0,
          }),
    [index, syntax, filter, role, user],
    300,
  );

  async function add(): Promise<void> {
    if (syntax === DSL) {
      onChange(extendQuery(filter, operator, await keywordFieldOf(field, index), picked));
    } else {
      const body = { field, values: picked, syntax, filter, operator };
      onChange((await post<{ filter: string }>('_searchwarden/filters/generate', body)).filter);
    }
    change({ picked: [] });
  }

  const toggle = (value: string): void =>
    change({
      picked: picked.includes(value) ? picked.filter((other) => other !== value) : [...picked, value],
    });

  return (
    <div className="columns">
      <div className="stack">
        <div className="toolbar">
          <SelectField
            label="Field"
            value={field}
            options={{ '': 'Choose a field', ...Object.fromEntries(names.map((name) => [name, name])) }}
            onChange={(field) => change({ field, picked: [] })}
          />
          <SelectField label="Sample from" options={PERIODS} {...bind('seconds')} />
        </div>
        <Failure error={fields.error ?? adding.error} />
        <Loaded from={sample}>
          {({ values }) => (
            <fieldset className="values">
              <legend>Values</legend>
              {values.length === 0 && <Empty>This field has no values in that time.</Empty>}
              {values.map(({ value, count }) => (
                <label key={value}>
                  <input type="checkbox" checked={picked.includes(value)} onChange={() => toggle(value)} />
                  <span>{value}</span>
                  <small>{count.toLocaleString('en')}</small>
                </label>
              ))}
            </fieldset>
          )}
        </Loaded>
        <div className="toolbar">
          <SelectField label="Join with" options={{ and: 'AND', or: 'OR' }} {...bind('operator')} />
          <Button disabled={picked.length === 0} onClick={() => adding.run(add)}>
            Add to filter
          </Button>
        </div>
        <CodeField
          label="Filter"
          value={filter}
          onChange={onChange}
          suggestions={names}
          isPlain={syntax !== DSL}
        />
        {syntax === DSL && filter.includes('${') && (
          <TextField label="Take variables from the user" placeholder="You" {...bind('user')} />
        )}
      </div>
      <div className="stack">
        <Loaded from={preview}>
          {({ total, hits }) => (
            <>
              <p role="status">
                <strong>{counted(total, 'matching document')}</strong>
              </p>
              <Table
                noun="matching documents"
                rows={hits}
                empty="No document passes this filter."
                columns={{
                  Document: (hit) => <DocumentId hit={hit} />,
                  Fields: (hit) => <Source hit={hit} />,
                }}
              />
            </>
          )}
        </Loaded>
      </div>
    </div>
  );
}
