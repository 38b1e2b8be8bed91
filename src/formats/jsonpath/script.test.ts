import { JSONPath } from 'jsonpath-plus'
import { expect, test } from 'vitest'
import { compileJsonPath } from './compile.ts'

const json = {
  depot: {
    vans: [
      { plate: 'AB-1', load: 40, driver: 'Ines' },
      { plate: 'CD-2', load: 75, driver: 'Omar', permit: 'P7' },
      { plate: 'EF-3', load: 40, driver: 'Wen', permit: 'P9' },
    ],
    crane: { colour: 'blue', load: 90 },
  },
}

test.each([
  'depot.vans[*].driver',
  '$..',
  '$..vans[(@.length-1)]',
  "$.depot[(@.crane ? 'crane' : 'vans')]",
  '$..vans[0][plate,driver]',
  '$..[?(@.load>70)]^',
  '$.depot.*~',
  '$..vans..*@number()',
  '$.depot.*@object()',
  '$.depot.*@array()',
  "$..*[?(@property === 'load' && @ !== 40)]",
  `$.depot.vans[?(@path !== "$['depot']['vans'][0]")]`,
  '$..vans[?(@parent.crane && @parent.crane.colour === "blue")].plate',
  '$..vans[?(@property !== 0)]',
  '$.depot.*[?(@parentProperty !== "vans")]',
  '$..vans.*[?(@parentProperty !== 0)]',
  '$..vans[?(@.load === @root.depot.vans[2].load)]',
  '$..vans.*[?(@property === "driver" && @.match(/N$/i))]',
  '$..vans.*[?(@property.match(/mit$/))]^',
  '$..vans[?(["Wen", "Ines"].includes(@.driver))].plate',
  '$..vans[?(@.plate.toLowerCase().split("-")[0] === "cd")].load',
])('%s gives what jsonpath-plus gives', (path) => {
  const selected = compileJsonPath(path).select(json)
  expect(selected).not.toEqual([])
  expect(selected).toEqual(JSONPath({ path, json }))
})
