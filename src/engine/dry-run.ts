import type { EngineRequest } from './model.ts';

/** Ends a request that is only being explained, at the point where it would be sent. */
export class WouldSend extends Error {
  readonly request: EngineRequest;

  constructor(request: EngineRequest) {
    super('the request was not sent');
    this.request = request;
  }
}
