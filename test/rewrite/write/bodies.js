// Random bulk bodies: mostly sound, with the slips by which two readers could pair lines differently.
import fc from 'fast-check';

const id = fc.constantFrom('"1"', '2', '"\\u0031"', '"é"', '"a\\nb"', '"\\"}"');
const space = fc.constantFrom('', '', ' ', '\t', '\r');
const actionLine = (operation) =>
  fc.tuple(id, space, space).map(([text, a, b]) => `${a}{"${operation}":${b}{"_id":${text}}}${b}`);
const source = fc.constantFrom('{"age":1}', '{"age":2}\r', '', 'text', '{"delete":{"_id":"1"}}');

const item = fc.oneof(
  fc.tuple(fc.oneof(actionLine('index'), actionLine('create')), source),
  fc.tuple(actionLine('update'), fc.constant('{"doc":{"age":3}}')),
  fc.tuple(actionLine('delete')),
);
const slip = fc.constantFrom(
  ...['', ' ', '\r', '{}', '[]', '{"index":null}', '{"index":{"_id":"3"}} x', '{"other":{}}', '{"age":1}'],
  ...['{"delete":{"_id":"1","_id":"2"}}', '{"delete":{"_id":"1"}}\r{"delete":{"_id":"2"}}', '{"delete":{}}'],
);

export const bulkBodies = fc
  .array(fc.oneof({ arbitrary: item, weight: 5 }, { arbitrary: fc.tuple(slip), weight: 1 }), {
    minLength: 1,
    maxLength: 6,
  })
  .map((items) => `${items.flat().join('\n')}\n`);
