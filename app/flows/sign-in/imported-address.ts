// Asks for a mailed code after the right password of an imported account, if its address is not
// verified or its second factor could not be imported.
import { refuse } from '~/base/outcome'
import { admit, provedUser } from '../admission/admit'
import { magicLink } from './magic-link'
import type { Story } from '../story'

export const importedAddress: Story = {
  ...magicLink,

  startsAt: '/login',

  async accept(app, tx, issued, visitor) {
    const user = await provedUser(tx, issued)
    if (!user) return refuse('ended')
    // In another browser this may be the inbox's owner, opening a link that a squatter asked for.
    const gavePassword = issued.browser === visitor.browser
    const { redirectTo } = issued
    return admit(app, tx, user, visitor, { method: 'inbox', redirectTo, gavePassword })
  },
}
