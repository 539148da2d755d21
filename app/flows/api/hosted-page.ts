// The code page for an app that builds no form. It works in any browser that has its URL.
import { describeCode, type CodePage } from '../codes/enter-code'
import { findAskingApp } from '../codes/asking-app'
import type { Services } from '../services'
import { checkOpen, descriptionOf, findVerification } from './verification'

export function viewHostedPage(app: Services, id: string): Promise<CodePage | undefined> {
  return app.db.read(async (tx) => {
    const found = await findVerification(app, tx, id)
    if (!found.ok) return undefined
    const { issued } = found
    const page = await describeCode(app, tx, issued)
    const returnUrl = issued.redirectTo ?? undefined
    return {
      ...page,
      refusal: checkOpen(issued) ?? page.refusal,
      standing:
        issued.state === 'spent' && returnUrl ? { state: 'done', next: returnUrl } : undefined,
      clientName: await findAskingApp(tx, issued),
      action: descriptionOf(issued),
      returnUrl,
    }
  })
}

export async function findReturnUrl(app: Services, id: string): Promise<string | null> {
  const found = await app.db.read((tx) => findVerification(app, tx, id))
  return found.ok ? found.issued.redirectTo : null
}
