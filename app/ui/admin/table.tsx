import { Link, useLocation, useSearchParams } from '@remix-run/react'
import type { ReactElement, ReactNode } from 'react'

interface TableProps {
  /** For a screen reader. */
  label: string
  columns: string[]
  /** The first cell of each names the row. */
  rows: { key: string; cells: ReactNode[] }[]
  className?: string
}

/** On a narrow screen each row becomes a card. */
export function Table({ label, columns, rows, className = '' }: TableProps): ReactElement {
  return (
    <table className={`admin-table ${className}`} aria-label={label}>
      <thead>
        <tr>
          {columns.map((column) => (
            <th key={column} scope="col">
              {column}
            </th>
          ))}
        </tr>
      </thead>
      <tbody>
        {rows.map(({ key, cells: [first, ...rest] }) => (
          <tr key={key}>
            <th scope="row">{first}</th>
            {rest.map((cell, index) => (
              <td key={index} data-label={columns[index + 1]}>
                {cell ? <div>{cell}</div> : null}
              </td>
            ))}
          </tr>
        ))}
      </tbody>
    </table>
  )
}

/** The links to the first page and the next, which keep the rest of the query. */
export function Pager({
  next,
  label = 'Next page',
}: {
  next?: string
  label?: string
}): ReactElement | null {
  const [query] = useSearchParams()
  const { pathname } = useLocation()
  if (!next && !query.has('cursor')) return null
  function pageAt(cursor?: string): string {
    const kept = [...query].filter(([name]) => name !== 'cursor' && name !== 'done')
    return `${pathname}?${new URLSearchParams(cursor ? [...kept, ['cursor', cursor]] : kept)}`
  }
  return (
    <nav className="admin-pager" aria-label="Pages">
      {query.has('cursor') && (
        <Link to={pageAt()} className="button button-secondary">
          First page
        </Link>
      )}
      {next && (
        <Link to={pageAt(next)} rel="next" className="button button-secondary">
          {label}
        </Link>
      )}
    </nav>
  )
}
