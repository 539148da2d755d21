// Escapes the cells that a spreadsheet would run as a formula, with an apostrophe in front. The
// text after each semicolon is escaped too, since a spreadsheet that splits there ignores the
// quotes.

/** Apostrophes that are already there get one more, so that the text comes back as it was. */
const FORMULA = /(^|; *)(?=['"]*[=+\-@＝＋－＠\t\r\n])/g
const ESCAPED = /(^|; *)'(?=['"]*[=+\-@＝＋－＠\t\r\n])/g

export function escapeFormula(cell: string): string {
  return cell.replace(FORMULA, "$1'")
}

export function unescapeFormula(cell: string): string {
  return cell.includes("'") ? cell.replace(ESCAPED, '$1') : cell
}
