// The operator's brand, as pages and mails take it.

/** Each is six hex digits. */
export interface Palette {
  accent: string
  onAccent: string
  accentHover: string
  link: string
  darkLink: string
}

/** The paths of an image on this site, and of its version for dark mode. */
export interface Logo {
  light: string
  dark?: string
}

export interface Theme {
  palette?: Palette
  logo?: Logo
  /** The same, but not SVG if there is a choice: Gmail and Outlook do not show that. */
  mailLogo?: Logo
  favicon?: string
  stylesheets: string[]
  supportEmail?: string
  termsUrl?: string
  privacyUrl?: string
}

/** The links at the foot of a page or mail, by the key of their label. */
export function footerLinks({ supportEmail, termsUrl, privacyUrl }: Partial<Theme> = {}): {
  label: `footer.${'help' | 'terms' | 'privacy'}`
  url: string
}[] {
  const mailto = supportEmail && `mailto:${supportEmail.replace(/[^@+]+/g, encodeURIComponent)}`
  const links = [
    ['footer.help', mailto],
    ['footer.terms', termsUrl],
    ['footer.privacy', privacyUrl],
  ] as const
  return links.flatMap(([label, url]) => (url ? { label, url } : []))
}
