// From APP_COLOR to the colours of buttons and links, with WCAG's contrast of 4.5 for all text.
import { colord, extend, type Colord } from 'colord'
import a11y from 'colord/plugins/a11y'
import names from 'colord/plugins/names'
import type { Palette } from '~/base/theme'

extend([a11y, names])

/** Of the backgrounds that links stand on, the closest to their colour in each scheme. */
const BEHIND_LINKS = { light: '#e8eaf0', dark: '#22242b' }

/** An opaque CSS colour as six hex digits. The # is optional. */
export function parseColor(typed: string): string | undefined {
  const color = colord(typed.replace(/^(?=[\da-f]+$)/i, '#').toLowerCase())
  return color.isValid() && color.alpha() === 1 ? color.toHex() : undefined
}

function readableOn(background: string, color: Colord): string {
  const step = colord(background).isDark() ? 0.01 : -0.01
  let amount = 0
  while (!colord(color.lighten(amount).toHex()).isReadable(background)) amount += step
  return color.lighten(amount).toHex()
}

export function paletteOf(hex: string): Palette {
  const color = colord(hex)
  const takesWhite = color.isReadable('#ffffff')
  return {
    accent: hex,
    onAccent: takesWhite ? '#ffffff' : '#000000',
    // Away from the colour of the text, so that the contrast only grows.
    accentHover: color.lighten(takesWhite ? -0.06 : 0.06).toHex(),
    link: readableOn(BEHIND_LINKS.light, color),
    darkLink: readableOn(BEHIND_LINKS.dark, color),
  }
}

/** Sets the variables of `ui/styles/base.css`. */
export function paletteCss({ accent, onAccent, accentHover, link, darkLink }: Palette): string {
  const scheme = (linkColor: string, card: string) => {
    // A button in nearly the colour of the card needs an outline.
    const edge = colord(accent).contrast(card) < 1.5 ? linkColor : 'transparent'
    return `--link: ${linkColor}; --ring: ${linkColor}40; --accent-edge: ${edge};`
  }
  return `:root {
  --accent: ${accent}; --on-accent: ${onAccent}; --accent-hover: ${accentHover};
  --plain-ground: var(--sunken); ${scheme(link, '#ffffff')}
}
@media (prefers-color-scheme: dark) {
  :root { ${scheme(darkLink, '#17181d')} }
}
`
}
