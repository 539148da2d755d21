// A text is billed by segment. One letter outside the GSM alphabet makes each hold under half as much.
const GSM = /^[\n\r !-_a-~£¥èéùìòÇØøÅåΔΦΓΛΩΠΨΣΘΞÆæßÉ¤¡ÄÖÑÜ§¿äöñüà€]*$/
const GSM_DOUBLE = /[\^{}\\[~\]|€]/g

/** Replaces typographic spaces and apostrophes, which are outside the GSM alphabet. */
export function plainSms(text: string): string {
  return text.replace(/[\u00a0\u202f]/g, ' ').replaceAll('’', "'")
}

/** A segment of a longer text holds 153 GSM characters, or else 67 UTF-16 units. */
export function fitsTwoSegments(text: string): boolean {
  return GSM.test(text) ? text.replace(GSM_DOUBLE, '..').length <= 2 * 153 : text.length <= 2 * 67
}
