/** "Zoë" becomes "Zoe". Compatibility forms such as "ﬁ" become plain letters too. */
export function withoutAccents(text: string): string {
  return text.normalize('NFKD').replace(/\p{M}/gu, '')
}
