import { Refusal } from '../common/refusal.ts';

export type SignInCategory =
  'FAILED_LOGIN' | 'BLOCKED_USER' | 'BLOCKED_IP' | 'BAD_HEADERS' | 'MISSING_PRIVILEGES';

/** A refusal that tells the audit log more than it tells the client. */
export class SignInRefusal extends Refusal {
  readonly category: SignInCategory;
  /** The name that was tried, which nothing has confirmed. */
  readonly attemptedUser: string | undefined;

  constructor(
    category: SignInCategory,
    status: number,
    reason: string,
    details: { user?: string; headers?: Refusal['headers'] } = {},
  ) {
    super(status, 'security_exception', reason, details.headers);
    this.category = category;
    this.attemptedUser = details.user?.slice(0, 256);
  }
}

export function tooMany(reason: string, seconds: number, user?: string): SignInRefusal {
  return new SignInRefusal('FAILED_LOGIN', 429, reason, { user, headers: { 'retry-after': `${seconds}` } });
}
