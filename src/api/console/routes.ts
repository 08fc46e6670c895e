import { notFound } from '../../common/refusal.ts';
import { type OpenRoute, type OpenRow, rows } from '../../pipeline/route.ts';
import { OPEN } from '../bodies.ts';
import { fileReply } from './files.ts';
import { sessionStatus, signIn, signOut } from './session.ts';

function ifEnabled(answer: OpenRoute['answer']): OpenRoute['answer'] {
  return (request, services, variables) => {
    if (!services.options.console) throw notFound('the console is turned off');
    return answer(request, services, variables);
  };
}

/** The page's links are relative, so that a proxy can serve it under a prefix. */
const page: OpenRoute['answer'] = ({ url }) =>
  /^[^?]*\/(\?|$)/.test(url) ? fileReply() : { status: 302, headers: { location: 'console/' } };
const file: OpenRoute['answer'] = (_request, _services, variables) => fileReply(variables.get('file'));
const PATH = '/_searchwarden/console';

export const consoleRoutes = rows<OpenRow>(OPEN, {
  [`GET HEAD ${PATH}`]: { summary: 'The page', answer: ifEnabled(page) },
  [`GET HEAD ${PATH}/{file}`]: { summary: 'Its script, style and icon', answer: ifEnabled(file) },
  [`GET ${PATH}/session`]: {
    summary: 'Whether the cookie holds a session',
    answer: ifEnabled(sessionStatus),
  },
  [`POST ${PATH}/session`]: {
    summary: 'Signs in with a password, and sets the cookie',
    answer: ifEnabled(signIn),
  },
  [`DELETE ${PATH}/session`]: { summary: 'Removes the cookie', answer: ifEnabled(signOut) },
});
