/** The parts of docs/openapi.yml that several pages read. */

export type Fields = Record<string, unknown>;
export type Kind = 'index' | 'alias' | 'data_stream';

export interface Resource {
  name: string;
  kind: Kind;
}

export interface IndexAccess {
  access: 'full' | 'filtered' | 'none';
  through?: string[];
}

export interface Access {
  user: { name: string; roles: string[]; backend_roles: string[] };
  may_manage: boolean;
  tenants: Record<string, boolean>;
  limits?: Record<string, number>;
  names: (Resource & IndexAccess)[];
}

export interface Role {
  name: string;
  format: string;
  description: string;
  source: 'file' | 'api' | 'built_in';
  origin: { file: string; line: number };
  members: number;
  backend_roles: string[];
}

export interface Problem {
  severity: 'error' | 'warning';
  path: (string | number)[];
  message: string;
  hint?: string;
}

export interface Hit {
  _index: string;
  _id: string;
  _source?: Fields;
}

export interface SearchResult {
  total: number;
  hits: Hit[];
}

export interface LogResult extends SearchResult {
  histogram: { interval: number; buckets: { time: number; count: number }[] };
  time_field: string;
  message_field: string;
  inexact: string[];
}

export interface Criteria {
  index: string;
  q: string;
  syntax: string;
  from?: string | number;
  to?: string | number;
}

export interface Snapshot extends Criteria {
  id: string;
  name: string;
  owner: string;
  expires: number;
}

export const KINDS: Record<Kind, string> = { index: 'Index', alias: 'Alias', data_stream: 'Data stream' };

export const SYNTAXES = {
  lucene: 'Lucene',
  splunk: 'Splunk',
  sumo: 'Sumo Logic',
  datadog: 'Datadog',
  guance: 'Guance',
};

export const LIMITS = {
  window_seconds: 'Longest time span (seconds)',
  age_seconds: 'Oldest document (seconds)',
  searches: 'Searches at once, per user',
  tails: 'Tails at once, per user',
  shared_searches: 'Searches at once, all members',
  shared_tails: 'Tails at once, all members',
};
