import { body, graphql, post, unordered, withSuccess, xpath } from 'expectwire'
import type { Case } from './case.ts'

export const matcherCases: Case[] = [
  {
    name: 'GraphQL and XML are parsed alike',
    async run({ server, client, expect }) {
      const matchers = [
        graphql('Save', { file: null, tags: unordered(['a', String]) }),
        body().xml('<a><b/><c k="1 2"/></a>', { order: 'any', namespaces: 'ignore' }),
        xpath('//c').valueSatisfies(
          ([node]) => node.getAttribute('k') === '1 2' && node.namespaceURI === 'urn:x',
        ),
      ]
      for (const matcher of matchers) server.expect(post('/in')).andExpect(matcher).andRespond(withSuccess())
      await client(async (fetch, base) => {
        const query = 'mutation Save($file: Upload!, $tags: [String]) { save(file: $file, tags: $tags) }'
        const upload = new FormData()
        upload.set('operations', JSON.stringify({ query, variables: { file: null, tags: ['b', 'a'] } }))
        upload.set('map', '{"0":["variables.file"]}')
        upload.set('0', new File(['text'], 'a.txt'))
        const xml = '<a xmlns="urn:x"><c k="1\n2"/><b/></a>'
        for (const body of [upload, xml, xml]) await fetch(`${base}/in`, { method: 'POST', body })
      })
      await server.verify()
      expect(server.requests).toHaveLength(3)
    },
  },
]
