// The ESLint rule that keeps pages working when APP_URL has a path. Remix adds that path in `<Link>`
// and `<Form>`. Any other URL that a page hands to the browser must go through `toHref`.

/** @typedef {Parameters<import('eslint').SourceCode['getScope']>[0]} Node */

const ATTRIBUTES = /^(href|src|srcSet|action|formAction|poster)$/
const CALLS = /^(window\.)?(fetch|location\.(assign|replace))$|^window\.open$/
const LOCATION = /^(window\.)?location(\.href)?$/

/** @type {(node: Node, name: string) => boolean} */
function isCallTo(node, name) {
  return (
    node.type === 'CallExpression' && node.callee.type === 'Identifier' && node.callee.name === name
  )
}

/**
 * Tells whether a value is converted, or is visibly no path, such as `#top` or `https://…`.
 * @type {(node: Node) => boolean}
 */
function isHref(node) {
  if (node.type === 'Literal') return !String(node.value).startsWith('/')
  if (node.type === 'TemplateLiteral') return /^[^/]/.test(node.quasis[0]?.value.raw ?? '')
  return isCallTo(node, 'toHref')
}

/** @type {import('eslint').Rule.RuleModule} */
const rule = {
  meta: {
    messages: {
      toHref:
        'APP_URL may have a path. Use <Link>, with reloadDocument if needed, or toHref(useSite(), …).',
      fromHref: 'This includes the path of APP_URL. Use useLocation(), or fromHref(site, …).',
    },
  },
  create(context) {
    const source = context.sourceCode
    /** @type {(node: Node | undefined) => void} */
    const check = (node) =>
      void (node && !isHref(node) && context.report({ node, messageId: 'toHref' }))
    /** @type {(node: Node) => boolean} */
    const runsOnServer = (node) =>
      /^export (async function|function|const) (loader|action)\b/.test(
        source.getText(source.getAncestors(node)[1]),
      )
    return {
      /** @param {any} attribute ESLint has no types for JSX. */
      'JSXOpeningElement[name.name=/^[a-z]/] > JSXAttribute'({ name, value }) {
        if (ATTRIBUTES.test(name.name)) check(value?.expression ?? value)
      },
      CallExpression(node) {
        if (CALLS.test(source.getText(node.callee)) && !runsOnServer(node)) check(node.arguments[0])
      },
      AssignmentExpression({ left, right }) {
        if (LOCATION.test(source.getText(left))) check(right)
      },
      MemberExpression(node) {
        if (!/^(window\.)?location\.pathname$/.test(source.getText(node))) return
        // A variable named `location` is the router's.
        const isGlobal = node.object.type !== 'Identifier' || source.isGlobalReference(node.object)
        if (isGlobal && !source.getAncestors(node).some((outer) => isCallTo(outer, 'fromHref')))
          context.report({ node, messageId: 'fromHref' })
      },
    }
  },
}

/** @type {import('eslint').Linter.Config} */
export const hrefsFollowThePath = {
  files: ['app/**/*.tsx', 'app/ui/**/*.ts'],
  languageOptions: { globals: { location: 'readonly' } },
  plugins: { countersign: { rules: { hrefs: rule } } },
  rules: { 'countersign/hrefs': 'error' },
}
