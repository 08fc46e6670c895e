// Writes the generated pages of docs/reference/.
import { writeFileSync } from 'node:fs';
import { actionGroupsPage } from './action-groups-page.ts';
import { commandsPage } from './commands-page.ts';
import { routesPage } from './routes-page.ts';

export const REFERENCE = new URL('../docs/reference/', import.meta.url);

export const PAGES: Readonly<Record<string, () => string | Promise<string>>> = {
  'action-groups.md': actionGroupsPage,
  'commands.md': commandsPage,
  'routes.md': routesPage,
};

if (import.meta.main) {
  for (const [name, make] of Object.entries(PAGES)) writeFileSync(new URL(name, REFERENCE), await make());
}
