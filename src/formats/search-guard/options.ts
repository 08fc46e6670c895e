/** `sg_authz.yml` and `sg_authz_dlsfls.yml`, and the node settings that stand for them in OpenSearch. */
import { z } from 'zod';
import type { PolicySource } from '../../policy/model.ts';
import type { Document, Report } from '../model.ts';
import type { Settings } from '../settings.ts';
import { ignored, lowerCase, section } from '../sign-in/values.ts';
import { bodyOf, flag, type Location, locationIn, text, validate } from '../validate.ts';
import { AUTHZ_FILE, MASKING_FILE } from './dialects.ts';
import type { Masking } from './masks.ts';

const authzSchema = section({
  ignore_unauthorized_indices: section({
    enabled: flag.optional(),
    ...ignored('affected_actions empty_result_allowed_for_actions'),
  }).optional(),
  role_mapping: section({
    resolution_mode: lowerCase.pipe(z.enum(['mapping_only', 'backendroles_only', 'both'])).optional(),
  }).optional(),
  field_anonymization: section({ salt: text.optional() }).optional(),
  ...ignored('debug metrics'),
});

const salt = text.refine(
  (hex) => /^[\da-f]{32}$/i.test(hex),
  'a salt is 32 hex digits, as from "openssl rand -hex 16"',
);

const maskingSchema = section({
  field_anonymization: section({
    salt: salt.optional(),
    personalisation: text.optional(),
    prefix: text.nullish(),
  }).optional(),
  dls: section(ignored('allow_now force_min_doc_count_to_1 mode')).optional(),
  ...ignored('debug metrics use_impl'),
});

export function readResolution(documents: readonly Document[], report: Report): PolicySource['resolution'] {
  const where = locationOfFile(documents, AUTHZ_FILE, report);
  const authz = where && validate(authzSchema, bodyOf(where, 'authz'), where);
  if (authz?.ignore_unauthorized_indices?.enabled === false) {
    const message = 'wildcards always narrow to the names that a user may see';
    where?.at('ignore_unauthorized_indices', 'enabled').warn('no_effect', message, 'remove the setting');
  }
  if (authz?.field_anonymization?.salt !== undefined) {
    const message = 'this salt has no effect, as in Search Guard';
    where?.at('field_anonymization', 'salt').warn('no_effect', message, `set it in ${MASKING_FILE}`);
  }
  return authz?.role_mapping?.resolution_mode ?? 'mapping_only';
}

export function searchGuardMasking(documents: readonly Document[], report: Report): Masking {
  const where = locationOfFile(documents, MASKING_FILE, report);
  const set = where && validate(maskingSchema, bodyOf(where, 'authz_dlsfls'), where)?.field_anonymization;
  return {
    salt: set?.salt?.toUpperCase() ?? '7A4EB67D40536EB6B107AF3202EA6275',
    personalisation: sixteenBytes(set?.personalisation ?? 'searchguard-flx1'),
    prefix: set?.prefix ?? '',
    unsetSalt: set?.salt === undefined ? `field_anonymization.salt in ${MASKING_FILE}` : undefined,
  };
}

export function openSearchMasking({ opensearch_security: set }: Settings): Masking {
  const [given, none] = [sixteenBytes(set.compliance_salt ?? 'e1ukloTsQlOgPquJ'), sixteenBytes('')];
  return {
    salt: set.legacy_blake2b ? none : given,
    personalisation: set.legacy_blake2b ? given : none,
    prefix: '',
    unsetSalt:
      set.compliance_salt === undefined
        ? 'opensearch_security.compliance_salt in searchwarden.yml'
        : undefined,
  };
}

function locationOfFile(documents: readonly Document[], name: string, report: Report): Location | undefined {
  const named = documents.filter((document) => document.name === name);
  const document = named.find(({ stored }) => !stored) ?? named[0];
  return document && locationIn(document, report);
}

function sixteenBytes(value: string): string {
  return Buffer.concat([Buffer.from(value)], 16).toString('hex');
}
