import { expect } from 'chai';
import { forgetStored, reader } from '../management/support.js';
import { buildIfMissing, launch, openConsole } from './browser.js';
import {
  anyEngine,
  eventually,
  needsTool,
  PASSWORD,
  startSidecar,
  uniquePrefix,
  usersFile,
} from '../support/index.ts';

const HOSTILE = '<img src=x onerror=alert(1)>&"/?#';
const BIG = '9007199254740993';

anyEngine('the console', (engine) => {
  const chromium = needsTool('chromium');
  const prefix = uniquePrefix('console');
  const index = `${prefix}shop`;
  const now = Date.now();
  const NORTH = {
    index_patterns: [index],
    allowed_actions: ['SGS_READ'],
    fls: ['~card'],
    masked_fields: ['email::/.+@/::***@'],
    dls: '{"terms":{"region.keyword":["North Side"]}}',
  };
  const NEWS = [
    ['South Side', 'secret news'],
    ['North Side', 'local news'],
  ];
  const faults = [];
  let sidecar, browser, admin;

  const write = (...logs) =>
    engine.must(
      'POST',
      `/${index}/_bulk?refresh`,
      logs.flatMap(([region, message]) => [
        { index: { _id: message } },
        {
          '@timestamp': now,
          region,
          message,
          email: 'ida@example.com',
          card: '4000',
          id: JSON.rawJSON(BIG),
        },
      ]),
    );
  const isAccessible = async (user) => expect(await user.barriers()).to.deep.equal([]);
  const api = (method, path, body) => sidecar.as('admin').must(method, `/_searchguard/api/${path}`, body);
  const storeNorth = (name) => api('PUT', `roles/${name}`, { index_permissions: [NORTH] });
  const storeUser = (name, password = PASSWORD) =>
    api('PUT', `internalusers/${name}`, { password, search_guard_roles: ['north'] });

  async function signedIn(name) {
    const user = await openConsole(browser, sidecar.url, faults);
    await user.signIn(name);
    await user.sees(`Signed in as ${name}`);
    return user;
  }

  before(async function () {
    this.timeout(300_000);
    buildIfMissing();
    await forgetStored(engine);
    await engine.must('PUT', `/${index}`, {
      settings: { number_of_replicas: 0 },
      aliases: { [`${prefix}all`]: {} },
      mappings: { properties: { '@timestamp': { type: 'date' } } },
    });
    await write(['North Side', 'order paid'], ['North Side', HOSTILE], ['South Side', 'refunded']);
    const many = Array.from({ length: 1000 }, (_, at) => [`team-${at}`, { description: `Team ${at}` }]);
    const files = {
      'sg_internal_users.yml': usersFile({ admin: ['SGS_ALL_ACCESS'], gus: ['helpdesk'] }),
      'sg_roles.yml': { auditor: reader(index), ...Object.fromEntries(many) },
      'logs.yml': { index_prefix: prefix },
      'guance_rules.yml': { roles: { helpdesk: { logQuery: true } }, rules: [] },
    };
    sidecar = await startSidecar({ upstream: engine, files });
    await storeNorth('north');
    await storeUser('nina');
    browser = await launch(chromium);
  });
  beforeEach(async () => (admin = await signedIn('admin')));
  after(async () => {
    await browser?.close();
    await sidecar?.stop();
    await forgetStored(engine);
  });
  afterEach(async () => {
    expect(faults.splice(0)).to.deep.equal([]);
    for (const context of browser.contexts()) await context.close();
    await engine.must(
      'POST',
      `/${index}/_bulk?refresh`,
      NEWS.map(([, _id]) => ({ delete: { _id } })),
    );
  });

  it('signs in, after saying that a password is wrong', async () => {
    const visitor = await openConsole(browser, sidecar.url, faults);
    await visitor.signIn('admin', 'wrong');
    await visitor.sees('The credentials were not accepted');
    await isAccessible(visitor);
    await visitor.signIn('admin');
    await visitor.sees('Signed in as admin');
    expect(await visitor.page.evaluate('document.cookie')).to.equal('');
  });

  it('pages and searches 1,000 roles', async () => {
    await admin.sees(/1–50 of 1,0\d\d/);
    await admin.fill('Search roles', 'team 999');
    await eventually(async () => (await admin.page.getByRole('row').count()) === 2);
    expect(await admin.row('team-999').innerText()).to.match(/Team 999\s+search-guard\s+File\s+0/);
    await isAccessible(admin);
  });

  it('shows a role from a file read-only, and copies it as YAML', async () => {
    await admin.fill('Search roles', 'auditor');
    await admin.follow('auditor');
    await admin.sees('defined in a file');
    expect(await admin.page.getByLabel('Allowed actions').isDisabled()).to.equal(true);
    await admin.press('Copy as YAML');
    expect(await admin.page.evaluate('navigator.clipboard.readText()')).to.match(/^auditor:\n.*SGS_READ/s);
  });

  it('creates a filtered role, with completion, errors as they are typed, and a preview', async () => {
    await admin.visit('Roles');
    await admin.follow('New role');
    await admin.fill('Name', 'nordic');
    await admin.press('Add index permission');
    await admin.fill('Index patterns', prefix);
    await admin.page.locator(`option[value="${index}"]`).waitFor({ state: 'attached' });
    await admin.add('Index patterns', index);
    await admin.page.locator('option[value="~card"]').waitFor({ state: 'attached' });
    await admin.add('Fields', '~card');
    await admin.add('Masked fields', 'email::/.+@/::***@');

    await admin.fill('Document filter', '{"term":');
    await admin.page.locator('[aria-label="Document filter"][aria-invalid=true]').waitFor();
    await isAccessible(admin);
    await admin.fill('Document filter', '');

    await admin.press('Build and preview');
    await admin.sees('3 matching documents');
    await admin.choose('Field', 'region');
    await admin.page.getByRole('checkbox', { name: 'North Side' }).check();
    await admin.press('Add to filter');
    await admin.sees('2 matching documents');
    await isAccessible(admin);
    await admin.press('Done');
    await admin.press('Save');
    await admin.sees('Saved the role nordic');
    expect((await api('GET', 'roles/nordic')).nordic.index_permissions).to.deep.equal([NORTH]);
  });

  it('gives a conflict, and loses neither change, when two people edit one role', async () => {
    await storeNorth('edited');
    await admin.page.reload();
    await admin.fill('Search roles', 'edited');
    await admin.follow('edited');
    await admin.fill('Description', 'mine');
    await api(
      'PATCH',
      'roles/edited',
      JSON.stringify([{ op: 'add', path: '/description', value: 'theirs' }]),
    );
    await admin.press('Save');
    await admin.sees('Someone else has changed this role');
    const description = admin.page.getByLabel('Description');
    expect(await description.inputValue()).to.equal('mine');
    await admin.press('Load their version');
    await eventually(async () => (await description.inputValue()) === 'theirs');
  });

  it('gives the role to a new user', async () => {
    await admin.visit('Users');
    await admin.follow('New user');
    await admin.fill('Name', 'nora');
    await admin.fill('Password', PASSWORD);
    await admin.add('Roles', 'north');
    await admin.press('Save');
    await admin.sees('Saved the user nora');
    expect((await sidecar.as('nora').get(`/${index}/_count`)).json.count).to.equal(2);
  });

  it('views as that user, with what is hidden counted and marked, and says why', async () => {
    await admin.visit('Users');
    await admin.follow('View as nina');
    await admin.add('Index', index);
    await admin.sees('Hidden from nina 1 document');
    expect(await admin.row('refunded').innerText()).to.contain('Hidden document');
    const theirs = await admin.row('order paid').getByRole('cell').last().innerText();
    expect(theirs)
      .to.match(/email\s+masked\s+\*\*\*@example.com\s+card\s+hidden/)
      .and.contain(BIG);
    await isAccessible(admin);
    await admin.press('Why?');
    await admin.sees('{"terms":{"region.keyword":["North Side"]}}');
    await isAccessible(admin);
    await admin.page.keyboard.press('Escape');
  });

  it('maps full, filtered and no access, and what an alias projects', async () => {
    const grant = { alias_patterns: [`${prefix}all`], allowed_actions: ['SGS_READ'] };
    await api('PUT', 'roles/northern', { alias_permissions: [grant] });
    await admin.visit('Access map');
    await admin.choose('Rows', 'Roles');
    await admin.fill('Find roles', 'north');
    await admin.fill('Find indices, aliases and streams', prefix);
    await eventually(async () => {
      const cells = await admin.page.getByRole('cell').allTextContents();
      expect(cells).to.have.members(['None', 'Filtered', 'Full', `Fullthrough ${prefix}all`]);
    });
    await isAccessible(admin);
  });

  it('shows other users only their own access and the logs', async () => {
    const nina = await signedIn('nina');
    expect(await nina.row(index).innerText()).to.contain('Filtered');
    const links = await nina.page.getByRole('navigation').getByRole('link').allTextContents();
    expect(links).to.deep.equal(['My access', 'API keys', 'Explorer', 'Snapshots']);
  });

  it('searches, shows documents as text, and tails only what the user may see', async () => {
    const nina = await signedIn('nina');
    await nina.follow(index);
    await nina.sees(HOSTILE);
    await nina.page.getByRole('figure').getByRole('button', { name: '2 documents' }).waitFor();
    await isAccessible(nina);
    await nina.press('Live tail');
    await nina.sees('Waiting for new documents');
    await write(...NEWS);
    expect(await nina.row('local news').textContent())
      .to.contain(`id=${BIG}`)
      .and.not.contain('card');
    expect(await nina.row('secret news').count()).to.equal(0);
    await nina.press('Stop tail');
  });

  it("shares a snapshot, which keeps the sharer's rules for whoever opens it", async () => {
    await write(...NEWS);
    const nina = await signedIn('nina');
    await nina.follow(index);
    await nina.add('Query', 'news');
    await nina.press('Share snapshot');
    await nina.add('Name', HOSTILE);
    await admin.page.goto(await nina.page.getByLabel('Link').inputValue());
    await admin.page.getByRole('heading', { name: HOSTILE }).waitFor();
    expect(await admin.row(' news').textContent())
      .to.contain('local news')
      .and.not.contain('card');
    await nina.press('Close');
    await nina.visit('Snapshots');
    await nina.row(HOSTILE).waitFor();
  });

  it('generates a filter in the language of a log platform', async () => {
    await write(...NEWS);
    await admin.visit('Filter builder');
    await admin.add('Indices', index);
    await admin.choose('Language', 'Splunk');
    await admin.choose('Field', 'region');
    await admin.page.getByRole('checkbox', { name: 'South Side' }).check();
    await admin.press('Add to filter');
    await admin.sees('(region::"South Side")');
    await admin.sees('2 matching documents');
  });

  it('counts the members of a rule, and warns before deleting the last one of a role', async () => {
    await write(...NEWS);
    await admin.visit('Data access rules');
    await admin.press('New rule');
    await admin.page.getByRole('dialog').waitFor();
    await admin.fill('Name', 'south');
    await admin.add('Indexes', 'shop');
    await admin.add('Roles', 'helpdesk');
    await admin.press('Add condition');
    await admin.fill('Field', 'region');
    await admin.add('Values', 'South Side');
    await isAccessible(admin);
    await admin.press('Save');
    expect(await admin.row('south').innerText()).to.match(/shop\s+1\s+helpdesk\s+1\s+No\s+Enabled/);
    expect((await sidecar.as('gus').get(`/${index}/_count`)).json.count).to.equal(2);
    await admin.press('Delete');
    await admin.sees('This opens all data to helpdesk');
    await admin.press('Delete');
    await admin.sees('There are no rules yet');
  });

  it('saves and deletes a tenant whose name is markup, and maps a role', async () => {
    await admin.visit('Tenants');
    await admin.follow('New tenant');
    await admin.add('Name', HOSTILE);
    await admin.follow(HOSTILE);
    await admin.press('Delete');
    await admin.sees('Its saved objects stay');
    await admin.press('Delete');
    await admin.sees(`Deleted the tenant ${HOSTILE}`);

    await admin.visit('Mappings');
    await admin.follow('New mapping');
    await admin.fill('Name', 'auditor');
    await admin.add('Users', 'hal');
    await admin.press('Save');
    await admin.row('hal').waitFor();
    expect((await api('GET', 'rolesmapping/auditor')).auditor.users).to.deep.equal(['hal']);
  });

  it('creates and revokes an API key', async () => {
    await admin.visit('API keys');
    await admin.press('New API key');
    await admin.add('Name', 'report');
    const key = await admin.page.getByLabel('Key', { exact: true }).inputValue();
    const status = async () =>
      (await sidecar.get(`/${index}/_count`, undefined, { authorization: `ApiKey ${key}` })).status;
    expect(await status()).to.equal(200);
    await admin.press('Close');
    await admin.press('Revoke report');
    await admin.press('Revoke');
    await admin.sees('Revoked');
    expect(await status()).to.equal(401);
  });

  it('asks for the password again once it has changed, and signs out', async () => {
    await storeUser('pia');
    const pia = await signedIn('pia');
    await pia.row(index).waitFor();
    await storeUser('pia', 'another phrase');
    await pia.page.getByRole('link', { name: 'Explorer' }).click();
    await pia.sees('Your session has ended');
    await eventually(async () => (await pia.page.context().cookies()).length === 0);
    await pia.signIn('pia', 'another phrase');
    await pia.page.getByRole('dialog').waitFor({ state: 'detached' });
    await pia.press('Sign out');
    await pia.page.getByRole('button', { name: 'Sign in' }).waitFor();
    expect(await pia.page.context().cookies()).to.deep.equal([]);
  });
});
