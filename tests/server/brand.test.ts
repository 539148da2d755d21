import { parse } from 'node-html-parser'
import { expect, onTestFinished, test } from 'vitest'
import { startApp } from '../support/app'
import { newAddress } from '../support/driver'
import { cli } from '../support/process'
import { playResend } from '../support/resend'
import { themeDir } from '../support/theme'

const SVG = '<svg xmlns="http://www.w3.org/2000/svg"><script>alert(1)</script></svg>'
const BRAND = {
  APP_COLOR: '#ffd400',
  SUPPORT_EMAIL: 'Help <help+r&d@example.com>',
  TERMS_URL: 'https://example.com/terms?a=1&b="2"',
  PRIVACY_URL: 'https://example.com/privacy/',
}
const LINKS = [
  'mailto:help+r%26d@example.com',
  'https://example.com/terms?a=1&b=%222%22',
  'https://example.com/privacy/',
]
const attributes = (dom, selector, name) =>
  dom.querySelectorAll(selector).map((element) => element.getAttribute(name))

test('every kind of page has the logo, icon, styles and links, under the usual policy', async () => {
  const plain = await (await startApp()).client().get('/login')
  const THEME_DIR = themeDir({
    'Logo.SVG': SVG,
    'favicon.png': 'png',
    'theme.css': 'h1{color:red}',
  })
  const client = (await startApp({ ...BRAND, THEME_DIR })).client()
  const policyOf = ({ headers }) => headers.get('content-security-policy').replace(/'nonce.*/, '')

  const pages = ['/login', '/nowhere', '/link/%'].map((path) => client.get(path))
  for (const page of await Promise.all([...pages, client.post('/account/export')])) {
    const paths = [
      ...attributes(page.dom, 'img[alt=Countersign]', 'src'),
      ...attributes(page.dom, 'link[href^="/theme/"]', 'href'),
    ]
    const served = await Promise.all(paths.map((path) => client.get(path)))
    expect(served.map(({ html }) => html)).toEqual([
      SVG,
      'png',
      expect.stringContaining('--accent: #ffd400; --on-accent: #000000'),
      'h1{color:red}',
    ])
    expect(served[0].headers.get('content-type')).toContain('image/svg+xml')
    expect(served[0].headers.get('content-security-policy')).toContain('sandbox')
    expect(attributes(page.dom, 'footer > a', 'href')).toEqual(LINKS)
    expect(policyOf(page)).toBe(policyOf(plain))
  }
})

test('only images, fonts and styles are served from the folder', async () => {
  const THEME_DIR = themeDir({ 'en.json': {}, '.env': 'x', secret: 'x', 'My Font.woff2': 'font' })
  const client = (await startApp({ THEME_DIR })).client()
  expect((await client.get('/theme/My%20Font.woff2')).html).toBe('font')
  for (const name of ['en.json', '.env', 'secret', '..%2Fpackage.json', ''])
    expect((await client.get(`/theme/${name}`)).status).toBe(404)
})

test('a mail has the colour, the PNG logo, the links and a Reply-To', async () => {
  const resend = await playResend()
  onTestFinished(resend.close)
  const THEME_DIR = themeDir({ 'logo.svg': SVG, 'logo.png': 'png' })
  const app = await startApp({ ...BRAND, THEME_DIR }, resend)
  const mail = await app.ask('/signup', newAddress())
  const dom = parse(mail.html)
  expect(mail.reply_to).toBe('help+r&d@example.com')
  expect(dom.querySelector('td[bgcolor="#ffd400"] a').getAttribute('style')).toContain('#000000')
  expect(attributes(dom, 'a.soft', 'href')).toEqual(LINKS)
  expect(mail.text).toContain(`Help: help+r&d@example.com\nTerms: ${LINKS[1]}\n`)
  const logo = await fetch(dom.querySelector('img').getAttribute('src'))
  expect([await logo.text(), logo.headers.get('cross-origin-resource-policy')]).toEqual([
    'png',
    'cross-origin',
  ])
})

test('the support address follows every "ask the people who run this site"', async () => {
  const app = await startApp(BRAND)
  const { email } = await app.signUp()
  await cli(['users', 'disable', email], app.env)
  const contact = 'You can reach them at help+r&d@example.com.'
  expect((await app.logIn(email)).text).toContain(`Ask the people who run this site. ${contact}`)
  await cli(['users', 'recover', email], app.env)
  expect((await app.mail(email, /Reset your/)).text).toContain(`who run Countersign. ${contact}`)
  const german = await app
    .client({ 'accept-language': 'de' })
    .get('/dev/inbox/sample-account-deleted')
  expect(german.dom.querySelector('.card').text).toContain('help+r&d@example.com')
})

test.each([
  ['APP_COLOR', 'red;}body{display:none'],
  ['APP_COLOR', '#ff000080'],
  ['TERMS_URL', 'javascript:alert(1)'],
  ['PRIVACY_URL', 'example.com/privacy'],
  ['SUPPORT_EMAIL', 'a@example.com\nBcc: b@example.com'],
])('%s=%j stops the start', async (name, value) => {
  await expect(startApp({ [name]: value })).rejects.toThrow(`${name}: set it to`)
})
