/** Runs the cases of one `*.test.yml`. */
import { z } from 'zod';
import type { DryRun } from '../../api/explain/dry-run.ts';
import { verdictOf } from '../../api/explain/explanation.ts';
import { fieldStateOf } from '../../api/explain/render.ts';
import { principalFor, subjectSchema } from '../../api/explain/subject.ts';
import { createServices } from '../../app/sidecar.ts';
import type { JsonOut } from '../../common/json.ts';
import { Refusal } from '../../common/refusal.ts';
import { traitsOf } from '../../engine/traits.ts';
import { isRecord, listOf, text } from '../../formats/validate.ts';
import { ownRequest } from '../../pipeline/request.ts';
import type { Services } from '../../pipeline/services.ts';
import { asOrdinaryUser } from '../../pipeline/views/derived.ts';
import { catalogOf, clusterSchema } from './cluster.ts';
import { Scratch } from './scratch.ts';
import { absentEngine, dryRunAs } from './services.ts';

const SEARCH = /^(GET|POST) +([^ ?]*\/)?_search(\?.*)?$/;

const caseSchema = z
  .strictObject({
    name: text,
    user: subjectSchema,
    request: z.string().regex(/^[A-Z]+ +\S+$/, 'write a method and a path, as in GET /orders/_search'),
    body: z.unknown().optional(),
    expect: z.strictObject({
      allowed: z.boolean().optional(),
      missing: text.optional(),
      indices: listOf(text).optional(),
      filtered: z.boolean().optional(),
      fields: z.record(z.string(), z.enum(['clear', 'masked', 'hidden'])).optional(),
      documents: listOf(text).optional(),
    }),
  })
  .refine(({ expect }) => Object.keys(expect).length > 0, 'it expects nothing')
  .refine(
    ({ expect, request, body }) => !expect.documents || (SEARCH.test(request) && isRecord(body ?? {})),
    'only a _search, with a map for its body, can expect documents',
  );

export const testFileSchema = clusterSchema.extend({ tests: z.array(caseSchema).min(1) });

type Case = z.infer<typeof caseSchema>;

export interface CaseResult {
  readonly name: string;
  readonly failures: readonly string[];
  /** What could not be checked without an engine. */
  readonly skipped?: string;
}

const partsOf = ({ request }: Case): string[] => request.split(/ +/);
const listed = (items: Iterable<string>): string => `[${[...items].sort().join(', ')}]`;

function differs(what: string, expected: unknown, actual: unknown): string[] {
  return expected === undefined || expected === actual
    ? []
    : [`${what}: expected ${expected as string}, got ${actual as string}`];
}

function verdictFailures({ expect }: Case, dryRun: DryRun): string[] {
  const { allowed, refusals } = verdictOf(dryRun);
  const expectsAllowed = expect.allowed ?? expect.missing === undefined;
  if (expectsAllowed && !allowed) return refusals.map(({ reason }) => `expected it to be allowed: ${reason}`);
  if (expectsAllowed) return [];
  if (allowed)
    return [
      `expected a refusal, but it is allowed${dryRun.needsEngine ? ', as far as no document decides' : ''}`,
    ];
  const missing = refusals.flatMap((refusal) => refusal.missing?.action ?? []);
  if (expect.missing === undefined || missing.includes(expect.missing)) return [];
  return refusals.map(({ reason }) => `expected [${expect.missing}] to be missing: ${reason}`);
}

function ruleFailures({ expect }: Case, { reached }: DryRun): string[] {
  const fields = Object.entries(expect.fields ?? {});
  const failures = differs('indices', expect.indices && listed(expect.indices), listed(reached.keys()));
  if (reached.size === 0 && (fields.length > 0 || expect.filtered !== undefined))
    failures.push('the request reads no index, so there are no rules to check');
  for (const [index, { share, mapping }] of reached) {
    failures.push(...differs(`filtered in ${index}`, expect.filtered, share.documents !== true));
    for (const [field, state] of fields)
      failures.push(...differs(`field ${field} of ${index}`, state, fieldStateOf(field, share, mapping)));
  }
  return failures;
}

async function runCase(test: Case, services: Services, scratch: Scratch | undefined): Promise<CaseResult> {
  const { name, expect, body } = test;
  const [method = '', path = ''] = partsOf(test);
  const found = await principalFor(
    test.user,
    services.permissions.current,
    traitsOf(services.engine.product),
  );
  // An administrator's request is passed on unjudged, but these expectations need its indices.
  const needsIndices = Object.keys(expect).some((key) => key !== 'allowed');
  const caller = needsIndices ? { ...found, view: asOrdinaryUser(found.view) } : found;
  const dryRun = await dryRunAs(caller, ownRequest({ method, path, body: body as JsonOut }), services);
  const verdict = verdictFailures(test, dryRun);
  const failures = verdict.length > 0 ? verdict : ruleFailures(test, dryRun);
  if (!expect.documents || verdict.length > 0) return { name, failures };
  if (!scratch) return { name, failures, skipped: 'documents need --upstream' };
  const indices = Array.from(dryRun.reached.values(), ({ index }) => index);
  const ids = await scratch.search(
    caller,
    indices,
    SEARCH.exec(test.request)?.[3] ?? '',
    body as object | undefined,
  );
  return { name, failures: [...failures, ...differs('documents', listed(expect.documents), listed(ids))] };
}

/** Judges requests by the indices that the file declares. An engine only searches the sample documents. */
export async function runTests(
  file: z.infer<typeof testFileSchema>,
  services: Services,
  hasEngine: boolean,
): Promise<CaseResult[]> {
  const catalog = await catalogOf(
    file,
    file.tests.map((test) => partsOf(test)[1] ?? ''),
  );
  const declared = createServices({ ...services, catalog, engine: absentEngine(services.engine.product) });
  const scratch = hasEngine ? new Scratch(services, file) : undefined;
  const outcomes: CaseResult[] = [];
  try {
    for (const test of file.tests) {
      const outcome = await runCase(test, declared, scratch).catch((error: unknown) => {
        if (error instanceof Refusal && error.status < 500)
          return { name: test.name, failures: [error.message] };
        throw error;
      });
      outcomes.push(outcome);
    }
  } finally {
    await scratch?.close();
  }
  return outcomes;
}
