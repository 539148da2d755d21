import { expect, test } from 'vitest'
import { startApp } from '../support/app'
import { newAddress } from '../support/driver'
import { cli } from '../support/process'
import { themeDir } from '../support/theme'

const scriptOf = async (page) =>
  page.client.get(page.dom.querySelector('link[href^="/messages/"]').getAttribute('href'))

test('a reworded message shows in the page, its script and the mail, as text', async () => {
  const app = await startApp()
  const before = await scriptOf(await app.client().get('/signup'))
  await app.restart({
    THEME_DIR: themeDir({
      'en.json': {
        'title.signup': 'Join {app} & 1 < 2',
        mail: { 'signup.subject': 'A code\nfor {app}' },
      },
    }),
  })
  const page = await app.client().get('/signup')
  expect(page.html).toContain('<h1>Join Countersign &amp; 1 &lt; 2</h1>')
  const after = await scriptOf(page)
  expect(after.html).toContain('Join ')
  expect(after.path).not.toBe(before.path)
  expect(after.headers.get('cache-control')).toContain('immutable')
  const stale = await app.client().get(before.path)
  expect([stale.html, stale.headers.get('cache-control')]).toEqual([after.html, 'no-store'])
  expect((await app.ask('/signup', newAddress())).subject).toMatch(/^A code for Countersign$/)
  expect((await app.client().get('/signup?lang=de')).text).not.toContain('Join')
})

test('an added language is offered, and what it lacks comes from its base or from English', async () => {
  const app = await startApp({
    THEME_DIR: themeDir({
      'HE.json': '{"title.signIn": "כניסה"}',
      'pt_pt.json': '\ufeff{"field.password": "Palavra-passe"}',
    }),
  })
  const hebrew = await app.client({ 'accept-language': 'he-IL' }).get('/login')
  expect(hebrew.html).toMatch(/<html lang="he" dir="rtl"[^]*<h1>כניסה[^]*Welcome back[^]*>עברית</)
  const portugal = await app.client({ 'accept-language': 'pt-PT' }).get('/login')
  expect(portugal.text).toMatch(/Entrar[^]*Palavra-passe/)
  expect((await app.client({ 'accept-language': 'pt-BR' }).get('/login')).text).toContain('Senha')
  expect(app.log.filter((line) => line.includes('lacks'))).toEqual([
    expect.stringMatching(/he\.json lacks \d+ messages/),
  ])
})

test.each([
  [{ 'mail.reset.subject': '{code} resets it' }, /no placeholder \{code\}/],
  [
    { 'login.lead': 'Hi {name}' },
    /"login.lead": it has no placeholder \{name\}. It can use \{app\}/,
  ],
  [{ 'login.lead': '<b>Hi</b>' }, /no placeholder <b>/],
  [{ 'login.noAccount': 'Go {link}' }, /no placeholder \{link\}/],
  [{ 'login.already': '{email, date}' }, /no placeholder \{email, date\}/],
  [{ 'takeBack.more': '{count, plural, one {{n}} other {#}}' }, /no placeholder \{n\}/],
  [{ 'takeBack.more': '{count, plural, one {#}}' }, /not valid ICU MessageFormat/],
  [{ 'login.lead': 'Hi {{app}}' }, /not valid ICU MessageFormat/],
  [{ 'login.lead': "Voici l'{app}" }, /Write ’ instead/],
  [{ 'login.lead': ' ', 'login.forgot': 7 }, /"login.lead": it must be text[^]*"login.forgot"/],
  [{ 'mail.test.subject': 'a\0b' }, /control character/],
  [{ 'common.support': 'Mail {email}' }, /must keep \{sentence\}/],
  ['{\n"login.lead": "x",\n}', /fr\.json, line 3 is not valid JSON/],
  ['[]', /must hold an object/],
  [Buffer.from('{"login.lead": "é"}', 'latin1'), /not in UTF-8/],
])('a wrong file is named at the start (%#)', async (content, message) => {
  await expect(startApp({ THEME_DIR: themeDir({ 'fr.json': content }) })).rejects.toThrow(message)
})

test('so is a file that names no language, or a missing folder, also by doctor', async () => {
  const THEME_DIR = themeDir({ 'french.json': {} })
  await expect(startApp({ THEME_DIR })).rejects.toThrow(/french\.json: name it for a language/)
  expect(await cli(['doctor'], { DATA_DIR: THEME_DIR, THEME_DIR: 'nowhere' })).toMatchObject({
    code: 1,
    stdout: expect.stringContaining('THEME_DIR: set it to a folder'),
  })
})

test('an unknown key is ignored, with a warning that suggests the right one', async () => {
  const own = '{"title.signin": "Enter", "__proto__": "x", "mail.code.retired": "{code}"}'
  const app = await startApp({ THEME_DIR: themeDir({ 'en.json': own }) })
  expect(app.log.map((line) => JSON.parse(line).msg).slice(0, 3)).toEqual([
    expect.stringMatching(
      /"title.signin", but there is no such message. Did you mean "title.signIn"/,
    ),
    expect.stringContaining('"__proto__"'),
    expect.stringContaining('"mail.code.retired"'),
  ])
  expect((await app.client().get('/login')).html).toContain('<h1>Sign in</h1>')
})
