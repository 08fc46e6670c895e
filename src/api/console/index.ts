import type { Feature } from '../../pipeline/feature.ts';
import type { OpenRoute } from '../../pipeline/route.ts';
import { notFound } from '../bodies.ts';
import { fileReply } from './files.ts';
import { identify, sessionStatus, signIn, signOut } from './session.ts';

function row(methods: string[], tail: string, summary: string, answer: OpenRoute['answer']): OpenRoute {
  return {
    methods,
    paths: [`/_searchwarden/console${tail}`],
    summary,
    answer(request, services, variables) {
      if (!services.options.console) throw notFound('the console is turned off');
      return answer(request, services, variables);
    },
  };
}

export const consoleFeature: Feature = {
  title: 'Console',
  identify,
  routes: [
    row(['GET', 'HEAD'], '', 'The page', ({ url }) =>
      // The page's links are relative, so that a proxy can serve it under a prefix.
      /^[^?]*\/(\?|$)/.test(url) ? fileReply() : { status: 302, headers: { location: 'console/' } },
    ),
    row(['GET', 'HEAD'], '/{file}', 'Its script, style and icon', (_request, _services, variables) =>
      fileReply(variables.get('file')),
    ),
    row(['GET'], '/session', 'Whether the cookie holds a session', sessionStatus),
    row(['POST'], '/session', 'Signs in with a password, and sets the cookie', signIn),
    row(['DELETE'], '/session', 'Removes the cookie', signOut),
  ],
};
