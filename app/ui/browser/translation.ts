// A browser's page translation replaces text nodes with <font> elements. React still holds the old
// nodes: removing one throws, and changing one shows nothing. So the old text of an element is put
// back just before React needs it, and the browser then translates it again.

const textsOfFont = new WeakMap<Node, Text[]>()
const parentOfText = new WeakMap<Node, Node>()

const isFont = (node: Node | null): node is Element => node?.nodeName === 'FONT'

function restoreTextAround(text: Node): void {
  for (const font of [...(parentOfText.get(text)?.childNodes ?? [])].filter(isFont)) {
    const texts = textsOfFont.get(font) ?? []
    for (const restored of texts) parentOfText.delete(restored)
    font.replaceWith(...texts)
  }
}

export function surviveTranslation(): void {
  const edits = new MutationObserver((records) => {
    for (const { target } of records) if (!target.isConnected) restoreTextAround(target)
  })
  new MutationObserver((records) => {
    for (const record of records) {
      const texts = [...record.removedNodes].filter((node) => node instanceof Text)
      // The <font> is added in place of the text, or next to it just before.
      const font = [...record.addedNodes, record.previousSibling, record.nextSibling].find(isFont)
      if (!font || texts.length === 0) continue
      textsOfFont.set(font, [...(textsOfFont.get(font) ?? []), ...texts])
      for (const text of texts) {
        parentOfText.set(text, record.target)
        edits.observe(text, { characterData: true })
      }
    }
  }).observe(document, { childList: true, subtree: true })

  // If the text cannot be put back, a stale word is better than an error page.
  const { removeChild, insertBefore } = Node.prototype
  Node.prototype.removeChild = function <T extends Node>(this: Node, child: T): T {
    if (child.parentNode !== this) restoreTextAround(child)
    return child.parentNode ? (removeChild.call(child.parentNode, child) as T) : child
  }
  Node.prototype.insertBefore = function <T extends Node>(
    this: Node,
    node: T,
    next: Node | null,
  ): T {
    if (next && next.parentNode !== this) restoreTextAround(next)
    return insertBefore.call(this, node, next?.parentNode === this ? next : null) as T
  }
}
