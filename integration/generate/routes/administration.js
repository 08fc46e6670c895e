// The administration whose replies could depend on documents: tasks, and aliases with filters.
import { OWN } from '../names.js';
import { generator, get, post, put, SEALED } from './step.js';

const writing = { single: true, writes: true };
const VIEW = `${OWN}-view`;

export const ADMINISTRATION_GENERATORS = [
  generator(
    ['POST /_forcemerge', 'POST /{index}/_open', 'GET /_tasks/{_task}'],
    0.2,
    ({ dice, target }) => [
      post(`/${target}/${dice.pick(['_forcemerge', '_open'])}`, { wait_for_completion: false }),
      // The rest of a task is its node, number and times.
      get(`/_tasks/${SEALED}`, { wait_for_completion: true, filter_path: 'response,error,task.description' }),
    ],
    writing,
  ),
  generator(
    'POST /_aliases',
    0.2,
    (ask) => {
      const index = ask.index();
      const add = { index, alias: VIEW, filter: { terms: { _id: [ask.id(), 'h0'] } } };
      return [
        post('/_aliases', {}, { actions: [{ remove: { index, alias: `${VIEW}*` } }, { add }] }),
        get(`/${VIEW}/_count`),
        post('/_aliases', {}, { actions: [{ remove: { index, aliases: ['*', `-${OWN}-kept`] } }] }),
      ];
    },
    writing,
  ),
  generator('PUT /{index}/_mapping', 0.05, ({ target }) => put(`/${target}/_mapping`, {}, {}), writing),
];
