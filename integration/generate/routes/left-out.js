// The routes that have no generator, by reason. A name is a feature's title, or a route's first method and path.

const lines = (text) => text.trim().split(/ \| |\n\s*/);

export const LEFT_OUT = {
  'they read and change definitions, never documents': lines(`
    Templates and lifecycle policies | Pipelines and stored scripts | Kibana | OpenSearch Dashboards
    Datadog | Splunk | Guance | Management | API keys | Console | POST /_searchwarden/filters/generate`),
  'they administer, and their tests are in manage.test.js and explain.test.js': lines(`
    Managing indices, aliases and data streams | Snapshots | Managing the cluster
    Transforms, watches and machine learning | POST /_searchwarden/preview | GET /_searchwarden/access_map
    GET /_searchwarden/readers`),
  'they describe nodes and software, not indices': lines(`
    GET / | GET /_cluster/settings | GET /_license | GET /_remote/info | GET /_nodes | GET /_nodes/usage
    GET /_nodes/hot_threads | GET /_cat/nodes | GET /_cat/health | GET /_cat/master | GET /_cat/plugins | GET /_cat
    GET /_searchguard/health`),
  'the test builds of the engines lack them': lines(`
    SQL, PPL, EQL and ES|QL | POST /_async_search | POST /_plugins/_asynchronous_search | GET /_async_search/{id}
    DELETE /_async_search/{id} | GET /_async_search/status/{id}`),
  'they serve data streams and log indices, which worlds do not have': lines(`
    GET /_data_stream | GET /_data_stream/_stats | Logs`),
  'it steers a task, whose counts are those of the by-query call that is generated': lines(`
    POST /_tasks/{_task}/_cancel`),
};
