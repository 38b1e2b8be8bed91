import { loadJsonPathPlus } from '#jsonpath-engines'
import { messageOf, UnjudgeableError } from '../../platform/errors.ts'
import { maskLiterals } from './brackets.ts'
import { childAt, childrenWhere, type Location, pathOf, type Step } from './location.ts'
import { assertCondition, guard, type Syntax } from './script-guard.ts'

interface SafeScript {
  ast: Syntax
  runInNewContext(variables: object): unknown
}

/** jsonpath-plus's `[?(…)]`: the children for which a script is truthy. */
export function scriptFilter(code: string): Step {
  const run = compileScript(code, assertCondition)
  return {
    singular: false,
    select: (from, root) => childrenWhere(from, (child) => run(child, from, root)),
  }
}

/** jsonpath-plus's `[(…)]`: the child whose index or name a script gives. */
export function scriptIndex(code: string): Step {
  const run = compileScript(code)
  return {
    singular: true,
    select(from, root) {
      const key = run(from, from, root)
      if (typeof key !== 'string' && typeof key !== 'number') return []
      if (!Array.isArray(from.value)) return childAt(from, String(key))
      // Never from the end: `[(@.length-2)]` of one item is no item.
      return /^\d+$/.test(String(key)) ? childAt(from, Number(key)) : []
    },
  }
}

function compileScript(code: string, check?: (syntax: Syntax) => void) {
  const { safeVm } = loadJsonPathPlus().JSONPath.prototype as unknown as {
    safeVm: { Script: new (code: string) => SafeScript }
  }
  const masked = maskLiterals(code)
  const script = new safeVm.Script(
    code.replace(/@/g, (at, index: number) => (masked[index] === at ? '_at_' : at)),
  )
  const parsed = script.ast
  script.ast = guard(parsed)
  check?.(parsed)
  const wantsPath = masked.includes('@path')

  return (current: Location, container: Location, root: Location): unknown => {
    try {
      return script.runInNewContext({
        $: root.value,
        _at_: current.value,
        _at_root: root.value,
        _at_property: current.key ?? null,
        // As in jsonpath-plus, these describe what is being filtered, and not the item.
        _at_parent: container.parent?.value ?? null,
        _at_parentProperty: container.key ?? null,
        _at_path: wantsPath && pathOf(current),
      })
    } catch (error) {
      if (error instanceof UnjudgeableError) throw error
      throw new UnjudgeableError(
        `the JSONPath script (${code}) failed at ${pathOf(current)}: ${messageOf(error)}`,
      )
    }
  }
}
