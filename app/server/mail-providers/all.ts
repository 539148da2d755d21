import type { Intersection } from '~/base/objects'
import { resend } from './resend'
import { smtp } from './smtp'

export const mailProviders = [resend, smtp]

export const mailSettings = Object.assign(
  {},
  ...mailProviders.map(({ settings }) => settings),
) as Intersection<(typeof mailProviders)[number]['settings']>
