import * as theming from 'storybook/theming'

// The manager has it under this name in every version, but since 11 only the other name has its types.
const { styled } = theming as unknown as typeof import('storybook/theming/emotion')

export const PanelRoot = styled.div(({ theme }) => {
  const isDark = theme.base === 'dark'
  const line = `1px solid ${theme.appBorderColor}`
  return {
    padding: '12px 16px',
    color: theme.color.defaultText,
    fontSize: theme.typography.size.s2 - 1,
    '.columns': { display: 'flex', flexWrap: 'wrap', gap: '0 32px' },
    '.columns > *': { flex: '1 1 340px', minWidth: 0 },
    p: { margin: 0 },
    h3: { margin: '14px 0 4px', fontSize: 'inherit', fontWeight: theme.typography.weight.bold },
    h4: { margin: '0 0 4px 30px', fontSize: 'inherit', fontWeight: theme.typography.weight.bold },
    ol: { margin: 0, padding: 0, listStyle: 'none', borderBottom: line },
    li: { borderTop: line },
    '.row': { display: 'flex', gap: 10, alignItems: 'baseline', padding: '6px 4px' },
    '.number': { flex: 'none', minWidth: 16, textAlign: 'right' },
    '.name': { flex: 1, minWidth: 0, overflowWrap: 'anywhere' },
    'code, pre': { fontFamily: theme.typography.fonts.mono, fontSize: theme.typography.size.s1 },
    pre: {
      margin: '0 0 8px 30px',
      padding: 10,
      borderRadius: theme.appBorderRadius,
      background: theme.background.app,
      whiteSpace: 'pre-wrap',
      overflowWrap: 'anywhere',
    },
    summary: { cursor: 'pointer' },
    'summary:hover': { background: theme.background.hoverable },
    'summary:focus-visible': { outline: `2px solid ${theme.color.secondary}`, outlineOffset: -2 },
    'summary::after': { content: '"▸"' },
    'details[open] > summary::after': { content: '"▾"' },
    '.muted, .number': { color: theme.textMutedColor },
    '.good': { color: isDark ? '#7ed957' : '#2e7016' },
    '.bad': { color: isDark ? '#ff8f73' : '#c22e00', fontWeight: theme.typography.weight.bold },
    '.waiting': { color: isDark ? '#f0c35c' : '#8a5a00' },
  }
})
