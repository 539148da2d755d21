// A spreadsheet runs a cell that starts like a formula, unless an apostrophe comes first. One that
// splits at semicolons also starts a cell after each of those, whatever the quotes say.

/** Apostrophes that are already there get one more, so that the text comes back as it was. */
const FORMULA = /(^|; *)(?=['"]*[=+\-@＝＋－＠\t\r\n])/g
const ESCAPED = /(^|; *)'(?=['"]*[=+\-@＝＋－＠\t\r\n])/g

export function escapeFormula(cell: string): string {
  return cell.replace(FORMULA, "$1'")
}

export function unescapeFormula(cell: string): string {
  return cell.includes("'") ? cell.replace(ESCAPED, '$1') : cell
}
