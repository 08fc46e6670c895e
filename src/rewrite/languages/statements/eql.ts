/** EQL names no index, so its tokens are all that is needed of it. */
import { lexer } from './syntax.ts';

export const EQL_TOKENS = lexer(
  // A block comment may hold others, one level deep.
  [/\/\/[^\r\n]*/, /\/\*(?:(?!\/\*|\*\/).|\/\*(?:(?!\/\*|\*\/).)*\*\/)*\*\//],
  [
    /"""[^\r\n]*?"{3,5}/,
    /"(?:[^\r\n"\\]|\\[^\r\n])*"/,
    /`(?:[^`]|``)*`/,
    /[\w@.]+/,
    /\/(?!\*)|\?(?!")|[()[\],|:+*%<>=!~-]/,
  ],
);
