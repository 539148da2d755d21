// SpamAssassin, with its packaged rules and no network, reads every mail in every language.
import { execFile } from 'node:child_process'
import { once } from 'node:events'
import { mkdirSync, writeFileSync } from 'node:fs'
import { promisify } from 'node:util'
import { simpleParser } from 'mailparser'
import { SMTPServer } from 'smtp-server'
import { expect, onTestFinished, test } from 'vitest'
import { sampleLetters, sampleVariants } from '~/delivery/templates/samples'
import { startApp } from '../support/app'
import { freePort, tempDir } from '../support/net'

/** The recipient that the samples' links name. */
const TO = 'ada@example.com'

/** Sends every sample through the server's own transport, and saves each as it arrives. */
async function saveAllMails(folder) {
  const names = []
  const smtp = new SMTPServer({
    authOptional: true,
    disabledCommands: ['STARTTLS'],
    disableReverseLookup: true,
    closeTimeout: 100,
    async onData(stream, _, done) {
      const bytes = Buffer.concat(await stream.toArray())
      writeFileSync(`${folder}/${(await simpleParser(bytes)).messageId.slice(1, -1)}`, bytes)
      done()
    },
  })
  const port = await freePort()
  await once(smtp.listen(port, '127.0.0.1'), 'listening')
  onTestFinished(() => new Promise((resolve) => smtp.close(resolve)))
  const app = await startApp({
    APP_URL: 'https://auth.example.org',
    MAIL_FROM: 'Acme <login@example.org>',
    SMTP_URL: `smtp://127.0.0.1:${port}`,
  })
  const { site, languages } = app.server.app
  for (const language of languages.offered) {
    const brand = { ...site, t: languages.translator(language) }
    for (const sample of [...sampleLetters(brand), ...sampleVariants(brand)])
      if (sample.channel === 'email') {
        const id = crypto.randomUUID()
        names.push({ id, name: `${sample.template} in ${language}` })
        await app.server.transports.email.send([{ ...sample, id, to: TO, createdAt: new Date() }])
      }
  }
  return names
}

test('no mail scores above 1, where spam starts at 5', { timeout: 300_000 }, async () => {
  const { path, remove } = tempDir()
  onTestFinished(remove)
  mkdirSync(`${path}/mails`)
  const sent = await saveAllMails(`${path}/mails`)
  const { stdout } = await promisify(execFile)(
    'spamassassin',
    ['--local', '--nocreate-prefs', `${path}/mails`],
    {
      env: { PATH: process.env.PATH, HOME: path },
      maxBuffer: 1e8,
    },
  )
  const results = stdout.split(/^(?=X-Spam-Checker-Version:)/m).map((mail) => ({
    name: sent.find(({ id }) => mail.includes(id))?.name,
    score: Number(/score=(\S+)/.exec(mail)?.[1]),
    rules: /tests=([^]*?)\s+autolearn/.exec(mail)?.[1].replace(/\s/g, ''),
  }))
  expect(sent.length).toBeGreaterThan(200)
  expect(results.filter(({ name }) => name)).toHaveLength(sent.length)
  expect(results.filter(({ score }) => !(score <= 1))).toEqual([])
})
