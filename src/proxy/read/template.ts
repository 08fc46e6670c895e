/** A template is rendered first, and what comes out is judged as any other search. */
import { asMap, asText, dig, type JsonMap, stringify } from '../../common/json.ts';
import { parseReply } from '../../common/json-edit.ts';
import { malformed, Refusal } from '../../common/refusal.ts';
import type { Call, ClusterCall, EngineCall } from '../../pipeline/call.ts';
import { wantedBy } from '../../pipeline/names/target.ts';
import { bytesOf, relayed, type Reply } from '../../pipeline/reply.ts';
import { take } from '../../pipeline/url.ts';
import { requireOnlyKeys } from '../body-keys.ts';
import { multiSearch } from './msearch.ts';
import { runSearch } from './search.ts';

const SEARCH_KEYS = ['explain', 'profile', 'search_pipeline'];

async function render(call: EngineCall, asked: JsonMap): Promise<JsonMap> {
  requireOnlyKeys(asked, ['id', 'source', 'params', ...SEARCH_KEYS], (key) =>
    malformed(`[search_template] unknown field [${key}]`, 'x_content_parse_exception'),
  );
  const body = stringify({ id: asked.get('id'), source: asked.get('source'), params: asked.get('params') });
  const { status, body: bytes } = await call.ask({ method: 'POST', path: '/_render/template', body });
  const reply = parseReply(bytes);
  if (status !== 200) {
    const said = (key: string): string =>
      asText(dig(reply, 'error', key) ?? 'the template could not be rendered', key);
    throw new Refusal(status, said('type'), said('reason'));
  }
  const rendered = asMap(dig(reply, 'template_output'), 'template_output');
  for (const [key, value] of asked) if (SEARCH_KEYS.includes(key)) rendered.set(key, value);
  return rendered;
}

export async function searchTemplate(call: Call): Promise<Reply> {
  const asked = await call.json();
  for (const key of SEARCH_KEYS.filter((name) => call.parameters.has(name)))
    asked.set(key, take(call.parameters, key) || true);
  const reply = await runSearch(call, wantedBy(call), await render(call, asked));
  if (reply.status !== 200 || !call.engine.traits.endsTemplateWithStatus) return reply;
  const bytes = await bytesOf(reply);
  return {
    ...reply,
    body: Buffer.concat([bytes.subarray(0, bytes.lastIndexOf('}')), Buffer.from(',"status":200}')]),
  };
}

export function multiSearchTemplate(call: Call): Promise<Reply> {
  return multiSearch(call, (line) => render(call, line));
}

export async function renderTemplate(call: ClusterCall): Promise<Reply> {
  const body = stringify(await call.json());
  return relayed(await call.stream(call.asPost(call.path(), body)));
}
