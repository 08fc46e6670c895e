// How each shipper is made to follow a file, with the guide's settings as its output.
import { PASSWORD, startProcess, writeFiles } from '../support/index.ts';
import { blockOf } from './guide.js';

export const SHIPPERS = {
  'syslog-ng': {
    blockFor: () => 'syslog-ng',
    settings: (folder, output) => `@version: 3.38
      @include "scl/elasticsearch/elastic-http.conf"
      source lines { file("${folder}/app.log" flags(no-parse) follow-freq(0.05)); };
      ${output}
      log { source(lines); destination(engine); flags(flow-control); };`,
    args: (folder) => [
      '--foreground',
      '--stderr',
      '--no-caps',
      '--cfgfile=settings',
      ...['persist-file', 'pidfile', 'control'].map((file) => `--${file}=${folder}/${file}`),
    ],
    lineOf: (source) => source.message,
  },
  rsyslogd: {
    blockFor: () => 'rsyslog',
    settings: (folder, output) => `global(workDirectory="${folder}")
      module(load="imfile")
      input(type="imfile" file="${folder}/app.log" tag="app")
      ${output}`,
    args: (folder) => ['-n', '-iNONE', '-f', `${folder}/settings`],
    lineOf: (source) => source.message,
  },
  telegraf: {
    blockFor: (product) => `Telegraf, to ${product === 'opensearch' ? 'OpenSearch' : 'Elasticsearch'}`,
    settings: (folder, output) => `[agent]
      flush_interval = "200ms"
      skip_processors_after_aggregators = true
      [[inputs.tail]]
      files = ["${folder}/app.log"]
      initial_read_offset = "beginning"
      data_format = "value"
      data_type = "string"
      ${output}`,
    args: () => ['--config=settings'],
    lineOf: (source) => source.tail.value,
  },
};

/** Ships what is appended to `file`. */
export async function startShipper(program, { path, product, port, target }) {
  const { blockFor, settings, args } = SHIPPERS[program];
  const output = blockOf(blockFor(product))
    .replace(/searchwarden(:|" serverport=")9201/, `127.0.0.1$1${port}`)
    .replace('PASSWORD', PASSWORD)
    .replace('logs-app', target);
  const folder = writeFiles({ 'app.log': '' });
  writeFiles({ settings: `${settings(folder, output).replace(/^ {6}/gm, '')}\n` }, folder);
  return { ...(await startProcess(path, args(folder), { cwd: folder })), file: `${folder}/app.log` };
}
