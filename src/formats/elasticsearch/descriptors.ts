import type { Role } from '../../policy/model.ts';
import { compileConfig } from '../config.ts';
import { parseDocument } from '../yaml.ts';
import { importRoles, type Omission } from './import.ts';

/** A key's `role_descriptors` as roles. What has no equal here is left out, which only narrows the key. */
export function compileDescriptors(descriptors: Readonly<Record<string, unknown>>): {
  roles: Role[];
  omissions: readonly Omission[];
} {
  const { files, roles: names, omissions } = importRoles(descriptors);
  const documents = Array.from(files, ([name, text]) =>
    parseDocument({ name, bytes: Buffer.from(text), stored: true }, () => {}),
  );
  const { config } = compileConfig(documents);
  return { roles: names.flatMap((name) => config?.policy.roles.get(name) ?? []), omissions };
}
