/** Restores one archived log index under a new name. */
import { z } from 'zod';
import { hypothetical } from '../../../catalog/model.ts';
import { LOG_ACTIONS, SEARCH } from '../../../common/actions.ts';
import { stringify } from '../../../common/json.ts';
import { forbidden, malformed, Refusal } from '../../../common/refusal.ts';
import type { ApiCall } from '../../../pipeline/call.ts';
import { uncheckedPath } from '../../../pipeline/outgoing.ts';
import type { Reply } from '../../../pipeline/reply.ts';
import { type ApiRow, rows } from '../../../pipeline/route.ts';
import { OWN, plainReply, readBodyAs } from '../../bodies.ts';
import { bodyOrThrow } from '../../logs/find.ts';

const name = z.string().regex(/^[\p{L}\p{N}][\p{L}\p{N}_.-]*$/u, 'it must be one plain name');
const bodySchema = z.strictObject({
  archive: name,
  snapshot: name,
  index: z.string().regex(/^(\.ds-)?[\p{L}\p{N}][\p{L}\p{N}_.-]*$/u, 'it must be one plain name'),
  name,
});

/** These settings would put the copy under the original's lifecycle policy, or hide it. */
const DROPPED_SETTINGS = ['index.lifecycle.*', 'index.plugins.index_state_management.*', 'index.hidden'];

async function rehydrate(call: ApiCall): Promise<Reply> {
  const { view, permissions, services } = call;
  const { archive, snapshot, index, name: label } = await readBodyAs(call, bodySchema);
  call.requireCluster(`${LOG_ACTIONS.readArchive}/${archive}`);
  const source = /^\.ds-(.+?)(?:-\d{4}\.\d\d\.\d\d)?-\d{6}$/.exec(index)?.[1] ?? index;
  if (source.startsWith('.') || !permissions.config.logs?.indices(source))
    throw malformed(`[${index}] is not a log index`);

  const copy = `${source}-rehydrated-${label.toLowerCase()}`;
  const [was, becomes] = [source, copy].map((each) => view.shareOf(SEARCH, hypothetical(each)));
  if (becomes?.documents !== false && becomes?.key !== was?.key)
    throw forbidden(`your rules on [${copy}] would differ from those on [${source}]`);
  // The engine would restore over a closed index.
  if ((await services.catalog.check()).names.has(copy))
    throw new Refusal(409, 'resource_already_exists_exception', `[${copy}] exists already`);

  const reply = await call.send({
    method: 'POST',
    // The right to read the archive stands in for a grant on the index.
    path: uncheckedPath(`/_snapshot/${encodeURIComponent(archive)}/${encodeURIComponent(snapshot)}/_restore`),
    body: stringify({
      indices: index,
      rename_pattern: '^.+$',
      rename_replacement: copy,
      include_aliases: false,
      include_global_state: false,
      ignore_index_settings: DROPPED_SETTINGS,
    }),
  });
  bodyOrThrow(reply);
  return plainReply({ index: copy }, 202);
}

export const rehydrateRoutes = rows<ApiRow>(OWN, {
  'POST /_searchwarden/logs/rehydrate': {
    summary: 'Restores a log index from an archive that they may read, under a new name',
    cluster: [LOG_ACTIONS.rehydrate],
    changes: 'anything',
    handle: rehydrate,
  },
});
