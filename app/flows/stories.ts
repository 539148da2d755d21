import { TAKE_BACK, type PurposeName } from '~/verification/purposes'
import { api } from './api/approve'
import { changeEmail } from './change-email'
import { importedAddress } from './import/imported-address'
import { magicLink } from './magic-link'
import { phone } from './phone'
import { takeBack } from './recovery/take-back'
import { resetPassword } from './reset-password'
import { invitation, signup } from './signup'
import { providerAddress } from './sso/by-mail'
import type { Story } from './story'

export type { PurposeName }

export const stories: Record<PurposeName, Story> = {
  signup,
  invitation,
  'sign-in': magicLink,
  provider: providerAddress,
  'imported-address': importedAddress,
  reset: resetPassword,
  'change-email': changeEmail,
  [TAKE_BACK]: takeBack,
  phone,
  api,
}
