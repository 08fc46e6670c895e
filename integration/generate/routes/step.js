export const SEALED = 'SEALED';

const step = (method) => (path, parameters, body) => ({ method, path, parameters, body });
export const [get, head, post, put, remove] = ['GET', 'HEAD', 'POST', 'PUT', 'DELETE'].map(step);

/**
 * `routes` are rows of the route table, each by its first method and path. `make` gives a step or a list of them.
 * Options: `single` aims at one index, `needs` tests the engine's abilities, `writes` changes data, and `varies`
 * says that the reply holds live figures, so that it can only be scanned.
 */
export const generator = (routes, weight, make, options) => ({
  routes: [routes].flat(),
  weight,
  make,
  ...options,
});

export const onElasticsearch = ({ engine }) => engine === 'elasticsearch';
export const onOpenSearch = ({ engine }) => engine === 'opensearch';
