import { TAKE_BACK, type PurposeName } from '~/verification/purposes'
import { changeEmail } from './account/change-email'
import { phone } from './account/phone'
import { action, otherAddress } from './action-codes/stories'
import { consoleLink } from './admin/console-link'
import { api } from './api/approve'
import { importedAddress } from './sign-in/imported-address'
import { accountInvitation } from './signup/accept-invitation'
import { magicLink } from './sign-in/magic-link'
import { takeBack } from './recovery/take-back'
import { resetPassword } from './sign-in/reset-password'
import { invitation, signup } from './signup/signup'
import { providerAddress } from './sso/by-mail'
import type { Story } from './story'

/** The story of each purpose. `server/wire.ts` hands it to the lower floors as `app.stories`. */
export const stories: Record<PurposeName, Story> = {
  signup,
  invitation,
  'account-invitation': accountInvitation,
  'sign-in': magicLink,
  provider: providerAddress,
  'imported-address': importedAddress,
  reset: resetPassword,
  'change-email': changeEmail,
  [TAKE_BACK]: takeBack,
  phone,
  console: consoleLink,
  action,
  address: otherAddress,
  api,
}
