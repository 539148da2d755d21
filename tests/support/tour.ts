// Visits every page in one language, in each state that has words of its own.
import { resolve } from 'node:path'
import { newKey } from './api'
import { send } from './config'
import { NEW_PASSWORD, PASSWORD } from './driver'
import { authenticatorFrom, newPasskey, recoveryCodesOn } from './factors'
import { gitHubUser, gmailUser } from './identity-providers'
import { importUsers } from './import'
import { addClient } from './openid'
import { cli } from './process'

export const tourSettings = (providers) => [
  {
    SUPPORT_EMAIL: 'help@example.com',
    TERMS_URL: 'https://example.com/terms',
    REMEMBER_BROWSER_DAYS: '30',
    ...providers.settings,
  },
  {
    SIGNUP: 'invite',
    PASSWORDS: 'optional',
    REQUIRE_SECOND_FACTOR: 'all',
    UNPROVED_MAILS_PER_HOUR: '0',
  },
  { SIGNUP: 'closed', PASSWORDS: 'off', CONFIG_FILE: resolve('tests/fixtures/tour-config.mjs') },
]

const USER_AGENT = 'Mozilla/5.0 (X11; Linux x86_64; rv:140.0) Gecko/20100101 Firefox/140.0'

/** The apps run with `tourSettings`. Returns the pages by name. */
export async function tour([usual, strict, closed], providers, language) {
  const pages = {}
  const see = async (name, page) => (pages[name] = await page)
  const browser = (app) => app.client({ 'accept-language': language, 'user-agent': USER_AGENT })
  const email = `ada.${language}@example.com`
  const mailed = new Set()
  async function nextMail(app, kind, to = email) {
    for (;;) {
      const mail = await app.mail(to, /./)
      const isNew = !mailed.has(mail.link) && mail.link?.includes('/link/')
      if (kind === 'code' ? !mail.code : mail.code || !isNew) continue
      mailed.add(mail.link)
      return mail
    }
  }

  const ada = browser(usual)
  for (const path of 'login signup magic-link forgot-password logout onboarding reset-password two-factor verify link/cut nowhere link/% login?done=deleted&restorable'.split(
    ' ',
  ))
    await see(path, ada.get(`/${path}`))
  await see('wrong address', ada.fill('/signup', { email: 'ada@example' }))
  await see('wrong password', usual.logIn(email, PASSWORD, ada))
  await see('suggestion', ada.fill('/signup', { email: 'ada@gmial.com' }))
  await see('foreign form', ada.post('/login', {}, { headers: { origin: 'https://example.org' } }))

  const codePage = await see('code', ada.fill('/signup', { email }))
  const signup = await nextMail(usual, 'code')
  await see('wrong code', codePage.submit({ code: signup.code === '000000' ? '111111' : '000000' }))
  await see('early resend', codePage.submit({ intent: 'resend' }))
  const onboarding = await see('choose password', codePage.submit({ code: signup.code }))
  await see('short password', onboarding.submit({ password: 'short' }))
  await onboarding.submit({ password: PASSWORD, name: 'Ada' })
  await see('used link', ada.get(signup.link))
  await see('signed in', ada.get('/login'))
  await see('sign out', ada.get('/logout'))
  await see('passkey offer', ada.get('/passkey-offer'))
  await see('forbidden', ada.get('/auth/forward?group=staff'))
  await see('text code', ada.fill('/account/phone', { phone: '+447400123456' }))

  const grafana = await addClient(usual)
  await grafana.signIn(ada)
  await see('sign in for an app', browser(usual).get((await grafana.request()).url))
  await see('app refused', ada.get((await grafana.request({ client_id: 'nobody' })).url))
  const native = await addClient(usual, ['--public'], 'http://127.0.0.1/callback')
  await see('native app', ada.get((await native.request()).url))
  await see(
    'app for staff',
    ada.get((await (await addClient(usual, ['--group', 'staff'])).request()).url),
  )

  const via = (id, person, client = browser(usual)) => providers.signIn(client, id, person)
  await see('code after a provider', via('github', gitHubUser(`git.${email}`)))
  await see('provider without address', via('google', gmailUser({ email: undefined })))
  await see('provider stale', ada.get('/sso/google/callback'))
  await see('nothing to link', ada.get('/sso/link'))
  const person = gmailUser({ email, hd: 'example.com' })
  await see('not linked yet', via('google', person, ada))
  await see('linked', (await see('link question', ada.get('/sso/link'))).submit())
  providers.trouble = 'cancel'
  await see('provider cancelled', via('google'))
  providers.trouble = 'down'
  await see('provider down', ada.post('/sso/google'))
  providers.trouble = undefined

  await ada.fill('/magic-link', { email })
  const { link } = await nextMail(usual, 'code')
  await see('sign-in link', ada.get(link))
  await see('sign-in link elsewhere', browser(usual).get(link))

  const eve = (await usual.logIn(email, PASSWORD, browser(usual))).client
  await newPasskey(usual.url).add(eve)
  const takeBack = await nextMail(usual, 'link')
  const setup = await see('authenticator setup', eve.get('/account/two-factor'))
  await see('recovery codes', setup.submit({ code: authenticatorFrom(setup)() }))
  await cli(['groups', 'add', 'staff', email], usual.env)
  for (const name of [
    '',
    ...'name email phone password passkeys sessions two-factor export delete confirm'.split(' '),
  ])
    await see(`account ${name}`, ada.get(`/account/${name}`))
  await see('after reset', ada.get('/account?done=reset'))
  await see('take back', browser(usual).get(takeBack.link))
  const second = await see('second step', usual.logIn(email, PASSWORD, browser(usual)))
  await see('recovery code', second.client.get('/two-factor?use=recovery'))
  await ada.fill('/forgot-password', { email })
  await see('new password', ada.get((await nextMail(usual, 'code')).link))
  await eve.fill('/account/delete', { email })
  await see('take back a deleted account', browser(usual).get(takeBack.link))
  await see('provider held', via('google', { ...person, email: undefined }))

  const only = `only.${email}`
  const kim = browser(usual)
  const first = await kim.fill('/signup', { email: only })
  const last = await first.submit({ code: (await nextMail(usual, 'code', only)).code })
  await see('last step unfinished', kim.get(first.url.href))
  await last.submit({ password: PASSWORD })
  await see('passkeys only, without a passkey', kim.get('/passkeys-only'))
  await newPasskey(usual.url).add(kim)
  await see('passkeys only, off', kim.get('/passkeys-only'))
  const codes = await see('passkeys only, codes', kim.post('/passkeys-only', { intent: 'codes' }))
  await see('account with passkeys only', codes.submit({ intent: 'on' }))
  await see('passkeys only, on', kim.get('/passkeys-only'))
  const lost = await see('sign in by recovery code', browser(usual).get('/recovery-code'))
  const weak = await lost.submit({ email: only, code: recoveryCodesOn(codes)[0] })
  await weak.client.post('/passkeys-only', { intent: 'off' })
  await see('take back by passkey', browser(usual).get((await nextMail(usual, 'link', only)).link))

  const api = await newKey(usual)
  const to = `api.${email}`
  const { id, url } = (await api.start({ to, language, description: 'Acme', link: true })).body
  const verification = await nextMail(usual, 'code', to)
  await see('hosted code', browser(usual).get(url))
  await see('api link', browser(usual).get(verification.link))
  await api.check(id, verification.code)
  await see('hosted done', browser(usual).get(url))
  await see('api link used', browser(usual).get(verification.link))
  await see('hosted unknown', browser(usual).get('/check/nothing'))

  await cli(['users', 'invite', email], strict.env)
  const guest = browser(strict)
  await see('signup by invitation', guest.get('/signup'))
  await see('challenge', guest.fill('/signup', { email }))
  const invited = await see('invitation', guest.get((await nextMail(strict, 'link')).link))
  await see('factor required', invited.submit({ name: 'Ada' }))
  await newPasskey(strict.url).add(guest)
  await see('set password', guest.get('/account/password'))
  await guest.fill('/account/password', { password: NEW_PASSWORD })
  await see('passkey required', strict.logIn(email, NEW_PASSWORD, browser(strict)))
  const moved = `moved.${email}`
  await guest.fill('/account/email', { email: moved })
  await guest.post((await nextMail(strict, 'code', moved)).link)
  await see('take back by address', browser(strict).get((await nextMail(strict, 'link')).link))

  await see('signup closed', browser(closed).get('/signup'))
  await see('login without passwords', browser(closed).get('/login'))
  await importUsers(closed, [{ email, email_verified: true }])
  const asked = await browser(closed).fill('/magic-link', { email })
  const { code } = await nextMail(closed, 'code')
  const missing = await see('missing fields', asked.submit({ code }))
  await see('fields left empty', send(missing, {}))
  await see('account with fields', send(missing, { company: 'Acme', size: '10', terms: 'on' }))
  await see('change fields', missing.client.get('/account/details'))
  return pages
}
