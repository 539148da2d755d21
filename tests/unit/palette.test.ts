import fc from 'fast-check'
import { expect, test } from 'vitest'
import { paletteOf, parseColor } from '~/server/site/palette'

/** WCAG 2's formula, written out so that it does not depend on the library under test. */
function contrast(...pair) {
  const [darker, lighter] = pair
    .map((hex) => [1, 3, 5].map((at) => parseInt(hex.slice(at, at + 2), 16) / 255))
    .map((rgb) => rgb.map((c) => (c <= 0.04045 ? c / 12.92 : ((c + 0.055) / 1.055) ** 2.4)))
    .map(([r, g, b]) => 0.2126 * r + 0.7152 * g + 0.0722 * b)
    .sort((a, b) => a - b)
  return (lighter + 0.05) / (darker + 0.05)
}

test('text on any colour, and links in it, are readable in light and dark', () => {
  const color = fc.nat(0xffffff).map((n) => `#${n.toString(16).padStart(6, '0')}`)
  const examples = [['#ffffff'], ['#000000'], ['#777777'], ['#767676'], ['#ffff00'], ['#0000ff']]
  fc.assert(
    fc.property(color, (hex) => {
      const { accent, onAccent, accentHover, link, darkLink } = paletteOf(hex)
      const pairs = [
        [accent, onAccent],
        [accentHover, onAccent],
        ...['#ffffff', '#f6f7f9', '#f1f2f5'].map((ground) => [link, ground]),
        ...['#0e0f12', '#17181d', '#22242b'].map((ground) => [darkLink, ground]),
      ]
      expect(pairs.filter((pair) => contrast(...pair) < 4.5)).toEqual([])
    }),
    { seed: 12, numRuns: 3000, examples },
  )
})

test.each(['#008080', '008080', 'Teal', 'rgb(0 128 128)', 'rgb(0, 128, 128)', '#008080FF'])(
  '%s is a way to write a colour',
  (typed) => expect(parseColor(typed)).toBe('#008080'),
)
