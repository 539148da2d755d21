import type { PurposeName } from '~/verification/purposes'
import { changeEmail } from './change-email'
import { magicLink } from './magic-link'
import { phone } from './phone'
import { resetPassword } from './reset-password'
import { signup } from './signup'
import type { Story } from './story'
import { undoEmailChange } from './undo-email-change'

export type { PurposeName }

export const stories: Record<PurposeName, Story> = {
  signup,
  'sign-in': magicLink,
  reset: resetPassword,
  'change-email': changeEmail,
  'undo-email-change': undoEmailChange,
  phone,
}
