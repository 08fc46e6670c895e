import type { SignInCategory, User } from '../identity/model.ts';

export interface ConfigChange {
  readonly author: User;
  readonly address?: string;
  readonly operation: 'CREATE' | 'UPDATE' | 'DELETE';
  /** Such as `roles` or `internalusers`. The entry's content is not logged, as it can hold a hash. */
  readonly type: string;
  readonly name: string;
}

export type AuditCategory =
  | SignInCategory
  | 'SG_INDEX_ATTEMPT'
  | 'SSL_EXCEPTION'
  | 'AUTHENTICATED'
  | 'GRANTED_PRIVILEGES'
  | 'KIBANA_LOGIN'
  | 'COMPLIANCE_INTERNAL_CONFIG_WRITE';

export type AuditFields = Record<`audit_${string}`, unknown>;
export type AuditEvent = AuditFields & { readonly audit_category: AuditCategory };

/** Where events are recorded. observe/audit.ts writes them out. */
export interface AuditLog {
  configChange(change: ConfigChange): void;
  write(event: AuditEvent): void;
}
