// app/db/direct.ts reads and writes some models without Prisma, so it does none of Prisma's
// conversions. This finds whatever in those models would need one.

const PLAIN_TYPES = ['String', 'Int', 'BigInt', 'Float', 'Boolean', 'DateTime']
const HARMLESS = ['@id', '@unique', '@default', '@relation', '@@id', '@@unique', '@@index']

/** @type {(line: string) => string[]} */
function attributesIn(line) {
  // Prisma computes a default such as uuid() itself, and stores now() in another form than SQLite.
  const attributes = line.match(/@default\(\s*(value:\s*)?\w+\(|@@?[\w.]+/g) ?? []
  return attributes.map((text) => (text.endsWith('(') ? `${text}))` : text))
}

/**
 * @param {string} schema The text of schema.prisma.
 * @param {string[]} models
 * @returns {string[]} One line for each field or model that is not plain.
 */
export function findNotPlain(schema, models) {
  const bare = schema.replace(/"(?:[^"\\\n]|\\.)*"|\/\/.*|\/\*[^]*?\*\//g, '')
  const blocks = [...bare.matchAll(/^\s*(model|enum)\s+(\w+)\s*\{([^}]*)\}/gm)]
  const relationsAndEnums = blocks
    .filter(([, kind, , body]) => kind === 'model' || !body?.includes('@map'))
    .map(([, , name]) => name)
  const allowed = [...PLAIN_TYPES, ...relationsAndEnums, ...HARMLESS]

  return blocks.flatMap(([, , model = '', body = '']) =>
    (models.includes(model) ? body.split('\n') : []).flatMap((line) => {
      const [, field, type = []] = /^\s*(\w+)\s+(\w+)/.exec(line) ?? []
      const refused = [type, attributesIn(line)].flat().filter((one) => !allowed.includes(one))
      return refused[0] ? `${field ? `${model}.${field}` : model} has ${refused.join(' and ')}` : []
    }),
  )
}
