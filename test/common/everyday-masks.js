// Masks as people write them. None may be refused, and integration/regex.test.js checks them against a JVM.
export const EVERYDAY_MASKS = String.raw`
  .*
  .+
  (?s).*
  ^.{4}
  .{4}$
  \d
  \d+$
  (?m)\d+$
  (?m)^Authorization:.*$
  ^(.).*(.)$
  \b\d{13,19}\b
  \b(?:\d[ -]*?){13,16}\b
  \b(\d{4})[- ]?\d{4}[- ]?\d{4}[- ]?(\d{4})\b
  \b\d{3}-\d{2}-\d{4}\b
  \b[A-Z]{2}\d{2}[A-Z0-9]{11,30}\b
  (\w)\w*@
  ^[^@]+
  (?<user>[\w.+-]+)@([\w-]+\.)+\w{2,}
  \b[A-Za-z0-9._%+-]+@[A-Za-z0-9.-]+\.[A-Za-z]{2,}\b
  (\+\d{1,3}\s?)?\(?\d{3}\)?[-.\s]?\d{3}[-.\s]?\d{4}
  \b(?:\d{1,3}\.){3}\d{1,3}\b
  ((25[0-5]|2[0-4]\d|1?\d?\d)\.){3}\d+
  \.\d{1,3}$
  (?:\p{XDigit}{1,4}:){7}\p{XDigit}{1,4}
  (?i)[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}
  (?i)password=\S+
  (?i)(token|secret|api[_-]?key)\s*[:=]\s*[^\s&]+
  Bearer\s+[\w.~+/-]+=*
  eyJ[\w-]+\.[\w-]+\.[\w-]*
  "password"\s*:\s*"(?:[^"\\]|\\.)*"
  (?U)\w+
  \p{L}+
  .(?=.{4})
  (?<=.{3}).
  (?<=password=)[^&]*
  (?<!\d)\d{4}(?!\d)
  (["']).*?\1`
  .trim()
  .split(/\n */);

export const EVERYDAY_TEXTS = [
  '',
  'Jürgen Müller <jm@mail.example.org>, +1 (555) 010-4477, 078-05-1120',
  'paid with 4111 1111 1111 1111 from 192.0.2.17\n',
  'Authorization: Bearer eyJh.eyJz.c2ln\r\nPassword=hunter2&id=4111111111111111\r\n',
  '{"password": "a\\"b", "name": "Rene\u0301"}',
];
