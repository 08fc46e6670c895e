/**
 * A hidden field is sent under a name that no mapping has, so the engine treats it exactly as it treats an
 * absent field. The name is dotless, and spells the real one so that any replica can restore it.
 */
const PREFIX = 'searchwarden_absent_';
const STAND_IN = new RegExp(`${PREFIX}((?:[0-9a-f]{2})*)_`, 'g');

export function standIn(name: string): string {
  return `${PREFIX}${Buffer.from(name).toString('hex')}_`;
}

export function isStandIn(name: string): boolean {
  return name.startsWith(PREFIX);
}

export function restoreNames(text: string): string {
  return text.replace(STAND_IN, (_, hex: string) => Buffer.from(hex, 'hex').toString());
}
