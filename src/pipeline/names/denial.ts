import { Refusal } from '../../common/refusal.ts';
import type { Reason } from '../../policy/decision.ts';
import type { Subject } from '../../policy/model.ts';
import type { Check } from '../trace.ts';

/** A 403 for want of a privilege. */
export class Denial extends Refusal {
  readonly check: Check;

  constructor(check: Check, reason: string) {
    super(403, 'security_exception', reason);
    this.check = check;
  }
}

/** Names the action and the name as the user typed it, and nothing that they could not otherwise learn. */
export function denial(user: Subject, check: Check): Denial {
  const { action, resource, typed = resource?.name, decision } = check;
  const on = typed === undefined ? '' : ` on [${typed}]`;
  const why = decision.kind === 'deny' ? explain(decision.reason) : '';
  return new Denial(check, `no permissions for [${action}]${on} for user [${user.name}]${why}`);
}

function explain(reason: Reason): string {
  switch (reason.code) {
    case 'missing_privilege':
      return '';
    case 'wrong_list':
      return `; a role must grant this name in [${reason.list}]`;
    case 'excluded':
      return '; one of their roles excludes it';
    case 'missing_capability':
      return `; it needs the capability [${reason.capability}]`;
    case 'system_index':
      return "; patterns do not reach the engine's own indices, so a role must name this one";
    case 'failure_store':
      return '; a failure store holds raw documents, so it is only for those who see all of its stream';
    case 'reserved':
      return '; the name is reserved for Searchwarden';
  }
}
