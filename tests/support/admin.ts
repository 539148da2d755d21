import { turnOnAuthenticator } from './factors'

export async function addToAdmins(app, client) {
  const { id } = await client.user()
  await app.write((tx) =>
    tx.membership.create({ data: { id: `admin ${id}`, userId: id, groupName: 'admin' } }),
  )
  return id
}

/** An administrator who can use the console. */
export async function newAdmin(app) {
  const { email, client } = await app.signUp()
  const id = await addToAdmins(app, client)
  const factor = await turnOnAuthenticator(client)
  await openConsole(app, client)
  return { email, client, id, ...factor }
}

/** Asks for the console's link, and returns it. */
export async function askForConsoleLink(app, client) {
  await client.fill('/admin', {})
  return (await app.mail((await client.user()).email, /console/)).link
}

export const openConsole = async (app, client) =>
  client.fill(await askForConsoleLink(app, client), {})

export const PAGES = [
  '',
  '/lookup',
  '/users',
  '/invitations',
  '/keys',
  '/clients',
  '/apis',
  '/outbox',
  '/audit',
].map((path) => `/admin${path}`)

/** The text of each cell in the table with this label, by row. */
export function tableOn(page, label) {
  return page.dom
    .querySelectorAll(`table[aria-label="${label}"] tbody tr`)
    .map((row) => row.childNodes.map((cell) => cell.structuredText.replaceAll('\n', ' ')))
}

/** Follows "next" links to the end, and returns every page. */
export async function allPages(client, path) {
  const page = await client.get(path)
  const next = page.dom.querySelector('a[rel="next"]')?.getAttribute('href')
  return [page, ...(next ? await allPages(client, next) : [])]
}

/** The text of a part of the page, with a space for each line break. */
export function textOf(page, selector) {
  return page.dom
    .querySelectorAll(selector)
    .map((part) => part.structuredText.replaceAll('\n', ' '))
}

/** Accounts made straight in the database, for lists longer than a page. */
export function seedUsers(app, users) {
  const data = users.map((user) => ({ id: user.email, createdAt: new Date(), ...user }))
  return app.write((tx) => tx.user.createMany({ data }))
}
